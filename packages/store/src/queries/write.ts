import { sql } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import type { Document } from '../document.js';
import { editedTriggers, fromNow, json, text, toTime } from './fragments.js';
import type { ObjectRow } from './objects.js';

export interface Submission {
  kind: 'submission';
  id: string;
  account: string;
  operation: string;
  request: Document;
  requestId?: string;
  providers: string[];
  bulk: boolean;
  /** Claims the run at once, unless it has to queue behind another. */
  leaseMs?: number;
}

export interface Submitted {
  turn: number;
  /** `blocked`: behind an earlier run of its account. */
  is: 'claimed' | 'due' | 'blocked';
  editedTriggers: string | null;
}

export interface Commit {
  kind: 'commit';
  id: string;
  account: string;
  fence: number;
  /** Makes it safe to send a commit again after a lost connection. */
  sequence: number;
  /** As JSON text, which travels apart from the rest, a line a commit. */
  events?: string;
  puts?: ObjectRow[];
  drops?: string[];
  /** How many of the inbox's messages the run has read. */
  read: number;
  /** Renews the lease. */
  leaseMs?: number;
  /** Gives up the lease, leaving the run with this status. */
  status?: string;
  wakeAt?: number;
  finished?: boolean;
  accountChange?: { status?: string; input?: Document; wanted?: Document };
  /** Signals to forget, by name, or all of the account's. */
  forget?: string[] | 'all';
}

export interface Committed {
  /** The whole inbox, when it has unread messages. A run that meant to rest is then due at once. */
  inbox: Document[] | null;
  /** Whether other runs of the account have yet to end. Known only when the lease was given up. */
  othersOpen: boolean;
}

export type Write = Submission | Commit;

/** Undefined for a submission that is stored already, and for a commit whose lease is lost. */
export type Written = Submitted | Committed | undefined;

// `offset 0` and `= any(array(…))` keep each look-up on its index, whatever the planner guesses.
const WRITE = new Statement<{
  submitted: Record<string, Omit<Submitted, 'editedTriggers'>> | null;
  committed: Record<string, Committed> | null;
  triggers: string | null;
}>(sql`
  with submission as materialized (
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
  ), held as materialized (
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
  ), put as (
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
  ), dropped as (
    delete from provisio.resources where key = any(array(select unnest(drops) from held))
  ), forgotten as (
    delete from provisio.signals using held
    where account_id = any(array(select account from held where forget is not null))
      and account_id = held.account and (forget = '"all"' or forget ? name)
  ), moved as (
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
  )
  select
    (select json_object_agg(id, json_build_object('turn', turn, 'is', "is")) from submitted)
      as submitted,
    (select json_object_agg(id, json_build_object(
      'inbox', inbox, 'othersOpen', id in (select id from account where others))) from held)
      as committed,
    case when exists (select from submission) then ${editedTriggers} end as triggers`);

/** Stores writes of distinct accounts in one statement. Each commit is checked against its fence. */
export async function writeAll(session: Session, writes: Write[]): Promise<Written[]> {
  const commits = writes.filter((write) => write.kind === 'commit');
  const [result] = await session.run(WRITE, {
    submissions: JSON.stringify(writes.filter(({ kind }) => kind === 'submission')),
    commits: JSON.stringify(
      commits.map((commit) => ({ ...commit, kind: undefined, events: undefined })),
    ),
    events: commits.map(({ events = '' }) => events).join('\n'),
  });
  return writes.map(({ kind, id }) => {
    if (kind === 'commit') return result?.committed?.[id];
    const submitted = result?.submitted?.[id];
    return submitted && { ...submitted, editedTriggers: result.triggers };
  });
}

const HOLD = new Statement(sql`
  select from provisio.runs
  where id = ${sql.placeholder('id')} and fence = ${sql.placeholder('fence')}
    and lease_until is not null
  for no key update`);

/** Inside a transaction: whether the lease is still ours. If so it stays ours until the commit. */
export async function holdRun(session: Session, id: string, fence: number): Promise<boolean> {
  return (await session.run(HOLD, { id, fence })).length > 0;
}
