// The parts of the one statement that stores a batch. `offset 0` and `= any(array(…))` keep each
// look-up on its index, whatever the planner guesses.
import { sql, type SQL } from 'drizzle-orm';
import { editedTriggers, fromNow, json, text, toTime } from './fragments.js';

const PARTS = {
  submissions: sql`
  submission as materialized (
    select * from jsonb_to_recordset(${json('submissions')}) as s (
      id text, account text, operation text, request jsonb, "requestId" text, providers jsonb,
      bulk boolean, "leaseMs" float8)
    where not exists (select from provisio.runs where id = s.id offset 0)
      and ("requestId" is null
        or not exists (select from provisio.runs where request_id = s."requestId" offset 0))
  ), ticket as (
    insert into provisio.accounts as a (id) select account from submission order by account
    on conflict (id) do update set turns = a.turns + 1, open_runs = a.open_runs + 1
    returning id, turns, open_runs = 1 as first
  ), submitted as (
    insert into provisio.runs (id, account_id, turn, operation, request, request_id, providers, bulk,
      status, fence, lease_until, wake_at)
    select s.id, account, turns, operation, request, "requestId", providers, bulk,
      case when claimed then 'running' else 'queued' end,
      claimed::int,
      case when claimed then ${fromNow(sql`"leaseMs"`)} end,
      case when first and not claimed then now() end
    from submission s join ticket on ticket.id = s.account,
      lateral (select first and "leaseMs" is not null as claimed) as claim
    returning id, turn,
      case when fence = 1 then 'claimed' when wake_at is null then 'blocked' else 'due' end as "is"
  )`,

  commits: sql`
  held as materialized (
    select c.*, case when jsonb_array_length(run.inbox) > c.read then run.inbox end as inbox
    from rows from (
      unnest(string_to_array(${text('events')}, chr(10), '')),
      jsonb_to_recordset(${json('commits')}) as (
        id text, account text, fence int, sequence int, puts jsonb, drops text[], read int,
        "leaseMs" float8, status text, "wakeAt" float8, finished boolean, "accountChange" jsonb,
        forget jsonb)) as c (events),
      lateral (
        select inbox from provisio.runs
        where id = c.id and fence = c.fence and coalesce(lease_until > '-infinity', false)
        for no key update) as run
  ), journalled as (
    insert into provisio.journal (run_id, sequence, events)
    select id, sequence, events::json from held where events is not null
    on conflict do nothing
  )`,

  puts: sql`
  put as (
    insert into provisio.resources (key, account_id, name, provider, type, kind, status, retired,
      remote_id, input, state, version, needs, details)
    select o.key, held.account, o.name, o.provider, o.type, o.kind, o.status, o.retired,
      o."remoteId", o.input, o.state, o.version, o.needs, o.details
    from held, jsonb_to_recordset(held.puts) as o (
      key text, name text, provider text, type text, kind text, status text, retired boolean,
      "remoteId" text, input jsonb, state jsonb, version int, needs jsonb, details jsonb)
    on conflict (key) do update set status = excluded.status, retired = excluded.retired,
      remote_id = excluded.remote_id, input = excluded.input, state = excluded.state,
      version = excluded.version, needs = excluded.needs, details = excluded.details,
      updated_at = now()
  )`,

  drops: sql`
  dropped as (
    delete from provisio.resources where key = any(array(select unnest(drops) from held))
  )`,

  // A signal that was sent behind an open delete is meant for what comes after it.
  forgetting: sql`
  forgotten as (
    delete from provisio.signals using held
    where account_id = any(array(select account from held where forget is not null))
      and account_id = held.account and (forget = '"all"' or forget ? name)
      and not exists (
        select from provisio.runs
        where account_id = held.account and finished_at is null and operation = 'delete'
          and created_at <= signals.created_at offset 0)
  )`,

  moves: sql`
  moved as (
    update provisio.runs as run set
      lease_until = case when held.status is null then ${fromNow(sql`"leaseMs"`)} end,
      status = case when held.status is not null and (finished or held.inbox is null)
        then held.status else 'running' end,
      wake_at = case when held.status is null or finished then null
        when held.inbox is not null then now() else ${toTime(sql`"wakeAt"`)} end,
      finished_at = case when finished then now() end
    from held
    where run.id = held.id and (held.status is not null or "leaseMs" is not null)
      and run.id = any(array(select id from held where status is not null or "leaseMs" is not null))
  ), account as (
    update provisio.accounts as a set
      open_runs = open_runs - coalesce(finished, false)::int,
      status = coalesce("accountChange" ->> 'status', a.status),
      input = coalesce("accountChange" -> 'input', a.input),
      wanted = coalesce("accountChange" -> 'wanted', a.wanted),
      updated_at = now()
    from held
    where a.id = held.account and (held.status is not null or "accountChange" is not null)
      and a.id = any(array(
        select account from held where status is not null or "accountChange" is not null))
    returning held.id, open_runs > (not coalesce(finished, false))::int as others
  )`,
};

export type Part = keyof typeof PARTS;

/** PostgreSQL sets up every part that a statement has, so a batch gets only those that it needs. */
export function writeSql(parts: readonly Part[]): SQL {
  const having = (part: Part, fragment: SQL) => (parts.includes(part) ? fragment : sql`null`);
  const othersOpen = parts.includes('moves')
    ? sql`id in (select id from account where others)`
    : sql`false`;
  const submitted = sql`(
    select json_object_agg(id, json_build_object('turn', turn, 'is', "is")) from submitted)`;
  const committed = sql`(
    select json_object_agg(id, json_build_object('inbox', inbox, 'othersOpen', ${othersOpen})) from held)`;
  const ctes = parts.map((part) => PARTS[part]);
  return sql`
    with ${sql.join(ctes, sql`,`)}
    select ${having('submissions', submitted)} as submitted,
      ${having('commits', committed)} as committed,
      ${having('submissions', editedTriggers)} as triggers`;
}
