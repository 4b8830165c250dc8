import { sql } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import { count, fromNow, json, number, text, toMilliseconds, toTime } from './fragments.js';

const TAKE = new Statement<{ slots: number[] | null; waitMs: number | null }>(sql`
  with taken as (
    insert into provisio.permits as p (name, slot, holder, free_at)
    select ${text('name')}, slot, ${text('holder')}, ${fromNow(number('forMs'))}
    from generate_series(0, least(${count('slots')}, ${count('wanted')} + (
      select count(*)::int from provisio.permits where name = ${text('name')})) - 1) as slot
    where slot not in (
      select slot from provisio.permits where name = ${text('name')} and free_at > clock_timestamp())
    order by slot limit ${count('wanted')}
    on conflict (name, slot) do update set holder = excluded.holder, free_at = excluded.free_at
      where p.free_at <= clock_timestamp()
    returning slot
  )
  select (select json_agg(slot) from taken) as slots,
    (select ${toMilliseconds(sql`min(free_at) - clock_timestamp()`)} from provisio.permits
      where name = ${text('name')} and slot < ${count('slots')}) as "waitMs"`);

export interface PermitRequest {
  name: string;
  slots: number;
  wanted: number;
  holder: string;
  forMs: number;
}

/** Takes up to `wanted` free slots. `waitMs` is how long until the next is due to be free. */
export async function takePermits(session: Session, request: PermitRequest) {
  const [row] = await session.run(TAKE, { ...request });
  return { slots: row?.slots ?? [], waitMs: row?.waitMs ?? 0 };
}

const RETIME = new Statement<{ holder: string; slot: number }>(sql`
  update provisio.permits p set free_at = ${fromNow(sql`given."freeInMs"`)}
  from jsonb_to_recordset(${json('permits')})
    as given (name text, slot int, holder text, "freeInMs" float8)
  where p.name = given.name and p.slot = given.slot and p.holder = given.holder
  returning p.holder, p.slot`);

export interface PermitTiming {
  name: string;
  slot: number;
  holder: string;
  freeInMs: number;
}

/** Renews or frees permits. Resolves with those that were still their holder's. */
export function retimePermits(session: Session, permits: PermitTiming[]) {
  return session.run(RETIME, { permits: JSON.stringify(permits) });
}

const SWEEP = new Statement(sql`
  delete from provisio.permits where (name, slot) in (
    select name, slot from provisio.permits where free_at < now() - interval '1 minute'
    for update skip locked)`);

export async function sweepPermits(session: Session): Promise<void> {
  await session.run(SWEEP);
}

export interface PauseRow {
  provider: string;
  reason: 'throttled' | 'down';
  until: number;
}

// An outage does not replace a Retry-After that other workers may have yet to read.
const PAUSE = new Statement(sql`
  insert into provisio.provider_pauses as p (provider, reason, until)
  values (${text('provider')}, ${text('reason')}, ${toTime(number('until'))})
  on conflict (provider) do update set reason = excluded.reason, until = excluded.until
    where p.reason = 'down'
      or p.until < case when excluded.reason = 'down' then now() else excluded.until end`);

export async function pauseProvider(session: Session, pause: PauseRow): Promise<void> {
  await session.run(PAUSE, { ...pause });
}

const RECOVER = new Statement(sql`
  delete from provisio.provider_pauses where provider = ${text('provider')} and reason = 'down'`);

export async function endOutage(session: Session, provider: string): Promise<void> {
  await session.run(RECOVER, { provider });
}

const PAUSES = new Statement<PauseRow>(sql`
  select provider, reason, ${toMilliseconds(sql`until`)} as until from provisio.provider_pauses`);

export function listPauses(session: Session): Promise<PauseRow[]> {
  return session.run(PAUSES);
}
