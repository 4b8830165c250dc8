import { sql, type SQL } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import type { Document } from '../document.js';
import type { WokenRun } from './claims.js';
import { count, json, number, text, texts, toMilliseconds, toTime } from './fragments.js';

export interface RunRow {
  id: string;
  account: string;
  status: string;
  request: Document;
  createdAt: number;
  finishedAt: number | null;
  /** One list of events a commit. */
  journal: Document[] | null;
}

const selecting = (rest: SQL) =>
  new Statement<RunRow>(sql`
    select id, account_id as account, status, request,
      ${toMilliseconds(sql`created_at`)} as "createdAt",
      ${toMilliseconds(sql`finished_at`)} as "finishedAt",
      (select json_agg(events order by sequence) from provisio.journal where run_id = run.id)
        as journal
    from provisio.runs run where ${rest}`);

const BY_ID = selecting(sql`id = ${text('id')}`);
const BY_IDS = selecting(sql`id = any(${texts('ids')})`);
const BY_REQUEST = selecting(sql`request_id = ${text('requestId')}`);

export async function loadRun(session: Session, id: string): Promise<RunRow | undefined> {
  return (await session.run(BY_ID, { id }))[0];
}

export function loadRuns(session: Session, ids: string[]): Promise<RunRow[]> {
  return session.run(BY_IDS, { ids: JSON.stringify(ids) });
}

export async function loadRequested(session: Session, requestId: string) {
  return (await session.run(BY_REQUEST, { requestId }))[0];
}

export interface RunFilter {
  account?: string;
  status?: string;
  operation?: string;
  after?: string;
  limit: number;
}

/** Newest first. */
export function listRuns(session: Session, filter: RunFilter): Promise<RunRow[]> {
  const { account, status, operation, after, limit } = filter;
  const conditions = [sql`true`];
  if (account !== undefined) conditions.push(sql`account_id = ${account}`);
  if (status) conditions.push(sql`status = ${status}`);
  // Spelt out so that a prepared plan can use the partial index.
  if (status && status !== 'succeeded') conditions.push(sql`status <> 'succeeded'`);
  if (operation) conditions.push(sql`operation = ${operation}`);
  if (after !== undefined) conditions.push(sql`id < ${after}`);
  const where = sql.join(conditions, sql` and `);
  return session.run(selecting(sql`${where} order by id desc limit ${count('limit')}`), { limit });
}

const RESTING = new Statement<{ id: string }>(sql`
  select id from unnest(${texts('ids')}) as wanted (id)
  where coalesce(
    (select status from provisio.runs where id = wanted.id) not in ('queued', 'running'), true)`);

/** Those of the runs that rest, or are stored no longer. */
export async function restingRuns(session: Session, ids: string[]): Promise<string[]> {
  return (await session.run(RESTING, { ids: JSON.stringify(ids) })).map(({ id }) => id);
}

const posting = (condition: SQL) =>
  new Statement<WokenRun>(sql`
    update provisio.runs set inbox = inbox || jsonb_build_array(${json('message')}),
      status = case when fence = 0 then status else 'running' end,
      wake_at = case when fence = 0 then wake_at when lease_until is null then now() end
    where finished_at is null and ${condition}
    returning id, providers, bulk`);

const POST = posting(sql`id = ${text('id')} and status = any(${texts('statuses')})`);
const POST_TO_ACCOUNT = posting(sql`account_id = ${text('account')} and fence > 0`);

/** Adds to a run's inbox and wakes it, if it has one of these statuses. */
export function postToRun(session: Session, id: string, statuses: string[], message: Document) {
  const encoded = { statuses: JSON.stringify(statuses), message: JSON.stringify(message) };
  return session.run(POST, { id, ...encoded });
}

/** The same for the run that an account has under way. */
export function postToAccount(session: Session, account: string, message: Document) {
  return session.run(POST_TO_ACCOUNT, { account, message: JSON.stringify(message) });
}

const WITHDRAW = new Statement(sql`
  with withdrawn as (
    update provisio.runs set status = 'rolled-back', finished_at = now(), wake_at = null
    where id = ${text('id')} and fence = 0 and finished_at is null
    returning id, account_id, operation, created_at
  ), put_back as (
    -- A signal that was sent again behind this delete gives way to the first, unless behind another too.
    update provisio.signals s set payload = earlier_payload, created_at = earlier_at, earlier_at = null
    from withdrawn w
    where s.account_id = w.account_id and w.operation = 'delete'
      and w.created_at between earlier_at and s.created_at
      and not exists (
        select from provisio.runs other
        where other.account_id = w.account_id and other.id <> w.id and other.operation = 'delete'
          and other.request ->> 'target' is null and other.status <> 'rolled-back'
          and other.created_at between earlier_at and s.created_at)
  ), journalled as (
    insert into provisio.journal (run_id, sequence, events)
    select id, 0, ${text('events')}::json from withdrawn
  )
  update provisio.accounts set open_runs = open_runs - 1,
    status = case when status = 'provisioning' and open_runs = 1 then 'rolled-back' else status end
  where id = (select account_id from withdrawn) returning true`);

/** Ends a run that no worker has ever claimed. False if one has. */
export async function withdrawRun(session: Session, id: string, events: Document) {
  return (await session.run(WITHDRAW, { id, events: JSON.stringify(events) })).length > 0;
}

const PRUNE = new Statement<{ id: string }>(sql`
  with pruned as (
    delete from provisio.runs where id = any(array(
      select id from provisio.runs
      where id > ${text('after')} and finished_at <= ${toTime(number('before'))}
      order by id limit 1000))
    returning id
  ), journals as (
    delete from provisio.journal where run_id = any(array(select id from pruned))
  )
  select id from pruned order by id`);

/** Deletes, a thousand at a time, the runs that ended by then. Resolves with their number. */
export async function pruneRuns(session: Session, before: number): Promise<number> {
  let pruned = 0;
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: { id: string }[] = await session.run(PRUNE, { before, after });
    pruned += rows.length;
    after = rows.at(-1)?.id;
  }
  return pruned;
}
