import { sql } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import type { Document } from '../document.js';
import { count, number } from './fragments.js';

export interface FeedRow {
  position: number;
  run: string;
  account: string;
  operation: string;
  events: Document;
}

const PLACED_AT_ONCE = 5_000;

const LOCK = new Statement(sql`select pg_advisory_xact_lock(hashtext('provisio.feed'))`);
const UNPLACED = new Statement(sql`
  select from provisio.journal where position is null order by position, arrival limit 1`);

const PLACE = new Statement(sql`
  with unplaced as materialized (
    select run_id, sequence, nextval('provisio.feed_positions') as position from (
      select run_id, sequence from provisio.journal where position is null
      order by position, arrival limit ${PLACED_AT_ONCE}) as ordered
  )
  update provisio.journal j set position = unplaced.position from unplaced
  where j.run_id = unplaced.run_id and j.sequence = unplaced.sequence returning true`);

const READ = new Statement<FeedRow>(sql`
  select position::float8 as position, run_id as run, account_id as account, operation, events
  from provisio.journal j join provisio.runs on runs.id = run_id
  where j.position >= ${number('from')}::bigint order by j.position limit ${count('limit')}`);

const LAST = new Statement<{ position: number | null }>(
  sql`select max(position)::float8 as position from provisio.journal`,
);

/**
 * Rows get their positions only after they are committed, from one reader at a time. A number taken
 * at insert could commit behind a cursor that had already passed it.
 */
async function placeSome(pool: Session): Promise<number> {
  if ((await pool.run(UNPLACED)).length === 0) return 0;
  return pool.transaction(async (session) => {
    await session.run(LOCK);
    const placed = await session.run(PLACE);
    return placed.length;
  });
}

export async function readFeed(pool: Session, from: number, limit: number): Promise<FeedRow[]> {
  await placeSome(pool);
  return pool.run(READ, { from, limit });
}

/** The position of the last row committed so far. */
export async function feedEnd(pool: Session): Promise<number> {
  while ((await placeSome(pool)) === PLACED_AT_ONCE);
  return (await pool.run(LAST))[0]?.position ?? 0;
}
