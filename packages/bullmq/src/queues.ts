import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Dispatcher, Offer } from '@provisio/engine';
import { Queue, Worker } from 'bullmq';
import { Redis, type RedisOptions } from 'ioredis';
import { providersOf, queueNameOf } from './queue-names.js';

type Context = Parameters<Dispatcher['start']>[0];

const DISCOVERY_MS = 250;
/** How long starting and closing wait for Redis. Neither depends on it. */
const PATIENCE_MS = 2_000;
/** Offers that Redis has not answered. More would only fill memory while it hangs. */
const MOST_UNANSWERED = 10_000;

const withPatience = (work: Promise<unknown>) =>
  Promise.race([work.catch(() => {}), sleep(PATIENCE_MS, undefined, { ref: false })]);

/** One process's BullMQ queues, and its consumers of those that its worker has the plugins for. */
export class Queues {
  private readonly redis: Redis;
  /** The key of the set of all queues' names. */
  private readonly directory: string;
  private readonly producers = new Map<string, Queue<Offer>>();
  private readonly consumers = new Map<string, Worker<Offer>>();
  private target: Context['worker'];
  private readonly closed = new AbortController();
  private unanswered = 0;
  private lastError: string | undefined;

  constructor(
    connection: string | RedisOptions,
    private readonly prefix: string,
    private readonly log: Context['log'],
  ) {
    const retryStrategy = (attempt: number) => Math.min(50 * attempt, 1_000);
    const required = { maxRetriesPerRequest: null, enableOfflineQueue: true, lazyConnect: false };
    this.redis =
      typeof connection === 'string'
        ? new Redis(connection, { retryStrategy, ...required })
        : new Redis({ retryStrategy, ...connection, ...required });
    this.redis.on('error', this.report);
    this.redis.on('ready', () => (this.lastError = undefined));
    this.directory = `${prefix}:queues`;
  }

  async open(target: Context['worker']): Promise<void> {
    await withPatience(once(this.redis, 'ready'));
    if (!target) return;
    this.target = target;
    target.stopping.addEventListener('abort', () => void this.stopConsuming());
    void this.discover();
  }

  async add(offer: Offer): Promise<void> {
    if (this.redis.status !== 'ready' || this.unanswered >= MOST_UNANSWERED) {
      throw new Error(`Redis is away: ${this.lastError ?? 'it does not answer'}`);
    }
    const name = queueNameOf(offer);
    this.consume(name);
    // Only repeats share an id. A run that parks is offered while its last job is still active.
    const placing = offer.overdue ? { jobId: `overdue-${offer.run}`, lifo: true } : {};
    const options = { delay: offer.delayMs, removeOnComplete: true, removeOnFail: true };
    this.unanswered += 1;
    await Promise.all([
      // Listed with every offer, so that the list outlasts a wipe.
      this.redis.sadd(this.directory, name),
      this.producerOf(name).add('run', offer, { ...options, ...placing }),
    ]).finally(() => (this.unanswered -= 1));
  }

  async close(): Promise<void> {
    this.closed.abort();
    const producers = [...this.producers.values()].map((producer) => producer.close());
    await withPatience(Promise.allSettled([this.stopConsuming(), ...producers]));
    this.redis.disconnect();
  }

  private async discover(): Promise<void> {
    const { signal } = this.closed;
    while (!signal.aborted) {
      const names = await this.redis.smembers(this.directory).catch(this.report);
      for (const name of names ?? []) this.consume(name);
      await sleep(DISCOVERY_MS, undefined, { signal }).catch(() => {});
    }
  }

  private producerOf(name: string): Queue<Offer> {
    let producer = this.producers.get(name);
    if (!producer) {
      producer = new Queue<Offer>(name, { connection: this.redis, prefix: this.prefix });
      this.producers.set(name, producer.on('error', this.report));
    }
    return producer;
  }

  private consume(name: string): void {
    const { target } = this;
    if (!target || this.consumers.has(name)) return;
    if (!providersOf(name).every((provider) => target.providers.includes(provider))) return;
    const consumer = new Worker<Offer>(name, ({ data }) => target.take(data), {
      connection: this.redis,
      prefix: this.prefix,
      concurrency: target.concurrency,
      runRetryDelay: 1_000,
    });
    this.consumers.set(name, consumer.on('error', this.report));
  }

  /** Jobs in hand are finished. One that Redis never hears the end of is only delivered again. */
  private stopConsuming(): Promise<unknown> {
    this.target = undefined;
    const force = this.redis.status !== 'ready';
    return Promise.allSettled([...this.consumers.values()].map((each) => each.close(force)));
  }

  private readonly report = (error: NodeJS.ErrnoException): undefined => {
    const message = error.message || error.code;
    if (message === this.lastError || this.closed.signal.aborted) return;
    this.lastError = message;
    this.log.warn({ error: message }, 'BullMQ met an error.');
  };
}
