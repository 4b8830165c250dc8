import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import { asStoreError, Session, Statement, type Connection, type Transaction } from './session.js';

const COMMON = {
  onnotice: () => {},
  max_pipeline: 1,
  connect_timeout: 10,
  backoff: (retries: number) => Math.min(0.05 * 2 ** retries, 1),
};

// A plan made while the tables were small would otherwise go on scanning them as they grow.
const ALWAYS_BY_INDEX = {
  enable_seqscan: 'off',
  enable_bitmapscan: 'off',
  jit: 'off',
  plan_cache_mode: 'force_generic_plan',
};

// A frozen worker must not keep a run's row locked against the worker that takes over.
const BOUNDED = { application_name: 'provisio', idle_in_transaction_session_timeout: 30_000 };

// A pooler refuses settings for a connection, so there each transaction sets its own.
const BOUND_TRANSACTION = new Statement(sql`
  select set_config('idle_in_transaction_session_timeout',
    ${String(BOUNDED.idle_in_transaction_session_timeout)}, true)`);

/** A pooler such as PgBouncer hands out a made-up process id. */
async function isPooled(url: string): Promise<boolean> {
  let probe: postgres.Sql | undefined;
  try {
    probe = postgres(url, { ...COMMON, max: 1, prepare: false, fetch_types: false });
    const result = await probe`select pg_backend_pid() as pid`;
    return result[0]?.pid !== result.state.pid;
  } catch (error) {
    throw asStoreError(error);
  } finally {
    await probe?.end({ timeout: 0 });
  }
}

export async function connectToServer(url: string): Promise<Connection> {
  const pooled = await isPooled(url);
  const pool = (max: number, settings: object, query_timeout = 0) =>
    postgres(url, {
      ...COMMON,
      max,
      query_timeout,
      prepare: !pooled,
      connection: pooled ? {} : { ...BOUNDED, ...settings },
    });
  const urgent = pool(4, ALWAYS_BY_INDEX, 30);
  const general = pool(6, { jit: 'off' });
  const session = (client: postgres.Sql) =>
    new Session(
      drizzle(client) as unknown as Transaction,
      !pooled,
      pooled ? BOUND_TRANSACTION : undefined,
    );

  return {
    urgent: session(urgent),
    general: session(general),
    async listen(channel, receive) {
      // A pooler in transaction mode delivers nothing, and polling takes over.
      if (!pooled) await general.listen(channel, receive).catch(() => {});
    },
    async close() {
      await Promise.all([urgent.end({ timeout: 2 }), general.end({ timeout: 2 })]);
    },
  };
}
