import { ProvisioError } from '@provisio/core';
import { sql } from 'drizzle-orm';
import { Statement, type Session } from './connection/session.js';
import { migrations } from './migrations.generated.js';

/** The number of migrations applied is the format version of the stored data. */
export const FORMAT = migrations.length;

const LOCK = new Statement(sql`select pg_advisory_xact_lock(hashtext('provisio.migrate'))`);
// Read from the catalogue itself: `to_regclass` could answer from before the lock was ours.
const EXISTS = new Statement(
  sql`select from pg_tables where schemaname = 'provisio' and tablename = 'migrations'`,
);
const APPLIED = new Statement<{ format: number | null }>(
  sql`select max(format) as format from provisio.migrations`,
);

async function storedFormat(session: Session): Promise<number> {
  if ((await session.run(EXISTS)).length === 0) return 0;
  const format = (await session.run(APPLIED))[0]?.format ?? 0;
  if (format > FORMAT) {
    throw new ProvisioError(
      'newer-data',
      `The database holds format ${format}, and this release of Provisio reads up to format ${FORMAT}. Nothing was changed. Upgrade Provisio.`,
    );
  }
  return format;
}

/** Applies what is missing, under a lock and in one transaction. Resolves with how many that was. */
export async function migrate(pool: Session): Promise<number> {
  if ((await storedFormat(pool)) === FORMAT) return 0;
  return pool.transaction(async (session) => {
    await session.run(LOCK);
    const from = await storedFormat(session);
    const execute = (text: string) => session.run(new Statement(sql.raw(text)));
    for (const statement of migrations.slice(from).flat()) await execute(statement);
    await execute(`create table if not exists provisio.migrations (
      format integer primary key, applied_at timestamptz not null default now())`);
    await execute(`insert into provisio.migrations select generate_series(${from + 1}, ${FORMAT})`);
    return FORMAT - from;
  });
}
