import { ProvisioError, type Dispatcher } from '@provisio/engine';
import type { RedisOptions } from 'ioredis';
import type { Queues } from './queues.js';

export interface BullmqOptions {
  /** A `redis://` or `rediss://` URL, or ioredis options. */
  connection: string | RedisOptions;
  /** Starts every key. Hosts on different databases need different ones. `provisio` by default. */
  prefix?: string;
  /** How late a run must be before PostgreSQL is asked for it. 2,000 by default. */
  graceMs?: number;
}

const refuse = (message: string) => new ProvisioError('invalid-config', `bullmq: ${message}`);

function checkOptions(given: string | BullmqOptions): Required<BullmqOptions> {
  const options = typeof given === 'string' ? { connection: given } : { ...given };
  const { connection, prefix = 'provisio', graceMs = 2_000 } = options as BullmqOptions;
  // The URL may hold a password, so the message does not quote it.
  const isUsable =
    typeof connection === 'string'
      ? /^rediss?:\/\/./.test(connection) && URL.canParse(connection)
      : typeof connection === 'object' && connection !== null && !('duplicate' in connection);
  if (!isUsable) throw refuse('expected a redis:// URL or ioredis options as the connection.');
  if (typeof connection === 'object' && connection.keyPrefix) {
    throw refuse("use `prefix` in place of the connection's keyPrefix.");
  }
  if (typeof prefix !== 'string' || prefix === '') throw refuse('prefix: expected a text.');
  if (!Number.isFinite(graceMs) || graceMs <= 0)
    throw refuse('graceMs: expected a number above 0.');
  return { connection, prefix, graceMs };
}

/** For a host's `dispatcher`. It connects when its engine starts, and serves one at a time. */
export function bullmq(options: string | BullmqOptions): Dispatcher {
  const { connection, prefix, graceMs } = checkOptions(options);
  let queues: Queues | undefined;
  /** An engine that was refused closes its dispatcher, which must not stop the one being served. */
  let refusedEngines = 0;
  return {
    graceMs,
    async start({ worker, log }) {
      // Loaded only now, so that merely reading a config stays quick.
      const { Queues } = await import('./queues.js');
      if (queues) {
        refusedEngines += 1;
        throw refuse('this dispatcher serves another engine. Give each its own.');
      }
      queues = new Queues(connection, prefix, log);
      await queues.open(worker);
    },
    async offer(offer) {
      if (!queues) throw new ProvisioError('closed', 'The dispatcher is not running.');
      await queues.add(offer);
    },
    async close() {
      if (refusedEngines > 0) return void (refusedEngines -= 1);
      const closing = queues;
      queues = undefined;
      await closing?.close();
    },
  };
}
