import { eq, gte, isNull, max, sql } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import type { Document } from '../document.js';
import { journal, runs } from '../schema.js';

const PLACED_AT_ONCE = 5_000;

const LOCK = new Statement(sql`select pg_advisory_xact_lock(hashtext('provisio.feed'))`);

const PLACE = new Statement(sql`
  with unplaced as materialized (
    select run_id, sequence, nextval('provisio.feed_positions') as position from (
      select run_id, sequence from provisio.journal where position is null
      order by position, arrival limit ${PLACED_AT_ONCE}) as ordered
  )
  update provisio.journal j set position = unplaced.position from unplaced
  where j.run_id = unplaced.run_id and j.sequence = unplaced.sequence returning true`);

/**
 * Rows get their positions only after they are committed, from one reader at a time. A number taken
 * at insert could commit behind a cursor that had already passed it.
 */
async function placeSome(pool: Session): Promise<number> {
  const { position, arrival } = journal;
  const unplaced = await pool.query((orm) =>
    orm
      .select({ arrival })
      .from(journal)
      .where(isNull(position))
      .orderBy(position, arrival)
      .limit(1),
  );
  if (unplaced.length === 0) return 0;
  return pool.transaction(async (session) => {
    await session.run(LOCK);
    const placed = await session.run(PLACE);
    return placed.length;
  });
}

export async function readFeed(pool: Session, from: number, limit: number) {
  await placeSome(pool);
  const columns = {
    position: sql`${journal.position}`.mapWith(Number),
    run: runs.id,
    account: runs.accountId,
    operation: runs.operation,
    events: sql<Document>`${journal.events}`,
  };
  return pool.query((orm) =>
    orm
      .select(columns)
      .from(journal)
      .innerJoin(runs, eq(runs.id, journal.runId))
      .where(gte(journal.position, from))
      .orderBy(journal.position)
      .limit(limit),
  );
}

/** The position of the last row committed so far. */
export async function feedEnd(pool: Session): Promise<number> {
  while ((await placeSome(pool)) === PLACED_AT_ONCE);
  const [last] = await pool.query((orm) =>
    orm.select({ position: max(journal.position) }).from(journal),
  );
  return last?.position ?? 0;
}
