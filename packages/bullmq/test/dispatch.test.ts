import { bullmq } from '@provisio/bullmq';
import { eventually } from '@provisio/test-support';
import { hasRedis, startRedis } from '@provisio/test-support/redis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ada, chain, refuse, stall, startHost } from '../../engine/test/fixtures/host.js';
import { endings, gate, recordingLogger, signUp } from '../../engine/test/fleet/fixtures/fleet.js';
import { prefixOf, watched, withRedis } from './fixtures/through-bullmq.js';

/** With this grace PostgreSQL never steps in, so whatever runs has come through BullMQ. */
const NEVER = 3_600_000;

async function startFleet(redis, types, graceMs = NEVER) {
  const host = await startHost(types, { worker: false });
  const prefix = prefixOf(host.database);
  async function join(config = {}) {
    const [delivered, logger] = [[], recordingLogger()];
    const dispatcher = watched({ connection: redis.url, prefix, graceMs }, delivered);
    const engine = await host.open({ worker: {}, dispatcher, logger, ...config });
    return { ...engine, delivered, logger };
  }
  return { ...host, prefix, join, submitter: await join({ worker: false }) };
}

describe.skipIf(!hasRedis())('with Redis at work', () => {
  const redis = withRedis();

  test('runs wait in Redis, and are shared among the workers that come', async () => {
    const { submitter, service, prefix, join } = await startFleet(redis, chain);
    const runs = await signUp(submitter, 20, { wait: false });
    await eventually(
      async () => (await redis.command('LLEN', `${prefix}:live+things:wait`)) === '20',
    );
    const first = gate(service, /POST \/a/);
    const workers = await Promise.all([1, 2].map(() => join({ worker: { concurrency: 3 } })));
    await eventually(() => first.arrivals() >= 6);
    expect(workers.map(({ delivered }) => delivered.length)).toEqual([3, 3]);
    first.open();
    expect([await endings(submitter, runs), service.requests.length]).toEqual([['succeeded'], 60]);
    await eventually(async () => (await redis.command('KEYS', `${prefix}:*:[0-9]*`)) === '');
  });

  test('a back-off is a delayed job, which wakes the run', async () => {
    const { submitter, service, prefix, join } = await startFleet(redis, { a: {} });
    await join({ retry: { minDelayMs: 200, maxDelayMs: 200 } });
    const refused = refuse(service, /POST/, 429);
    expect([(await submitter.create('things', ada)).status, refused.fired]).toEqual([
      'succeeded',
      1,
    ]);

    service.fail({ when: 'before', as: { status: 429, headers: { 'retry-after': '600' } } });
    await submitter.create('things', { ...ada, account: 'u-2', wait: false });
    const delayed = `${prefix}:live+things:delayed`;
    await eventually(async () => (await redis.command('ZCARD', delayed)) === '1');
  });

  test('a worker is handed only runs whose providers it has', async () => {
    const { service, join } = await startFleet(redis, { a: {} });
    const { config } = service;
    const providers = { things: { config }, extra: { plugin: 'things', config } };
    const [old, submitter] = [await join(), await join({ providers, worker: false })];
    const run = await submitter.create(['things', 'extra'], { ...ada, wait: false });
    const plain = await submitter.create('things', { ...ada, account: 'u-2' });
    expect((await submitter.runs.get(run.id)).status).toBe('queued');
    await join({ providers });
    expect((await submitter.runs.wait(run.id)).status).toBe('succeeded');
    expect(old.delivered.map(({ run }) => run)).toEqual([plain.id]);
  });

  test('a live run passes a queue of bulk ones', async () => {
    const { submitter, service, join } = await startFleet(redis, { a: {} });
    await join({ worker: { concurrency: 4 } });
    const slow = gate(service, ({ json }) => json?.name.startsWith('bulk'));
    const bulk = await signUp(submitter, 20, { prefix: 'bulk', bulk: true, wait: false });
    await eventually(() => slow.arrivals() >= 3);
    expect([(await submitter.create('things', ada)).status, slow.arrivals()]).toEqual([
      'succeeded',
      3,
    ]);
    slow.open();
    expect(await endings(submitter, bulk)).toEqual(['succeeded']);
  });

  test('a worker that stops hands back the run in hand and the one that waits for room', async () => {
    const { submitter, service, join } = await startFleet(redis, chain);
    const leaving = await join({ worker: { concurrency: 1, leaseMs: NEVER } });
    const b = stall(service, /POST \/b/);
    const runs = [await submitter.create('things', { ...ada, wait: false })];
    await b.arrived;
    runs.push(...(await signUp(submitter, 1, { prefix: 'bulk', bulk: true, wait: false })));
    await eventually(() => leaving.delivered.length === 2);
    const closed = leaving.close();
    await new Promise(setImmediate);
    b.release();
    await closed;
    expect(service.held()).toEqual(['a', 'b']);
    await join();
    expect([await endings(submitter, runs), service.requests.length]).toEqual([['succeeded'], 6]);
  });

  test('no run is lost in a wipe, and BullMQ is given the lost ones again while it is busy', async () => {
    const { submitter, service, prefix, join } = await startFleet(redis, { a: {} }, 100);
    const lost = await signUp(submitter, 10, { wait: false });
    await eventually(
      async () => (await redis.command('LLEN', `${prefix}:live+things:wait`)) === '10',
    );
    await redis.command('FLUSHALL');
    const busy = gate(service);
    const worker = await join({ worker: { concurrency: 1 } });
    await eventually(() => busy.arrivals() === 1);
    const later = await signUp(submitter, 2, { prefix: 'later', wait: false });
    await eventually(async () => (await redis.command('KEYS', `${prefix}:*:overdue-*`)) !== '');
    busy.open();
    expect(await endings(submitter, [...lost, ...later])).toEqual(['succeeded']);
    expect(service.requests).toHaveLength(12);
    expect(worker.delivered.some(({ overdue }) => overdue)).toBe(true);
  });

  test('one dispatcher refuses to serve two engines at once', async () => {
    const { open } = await startHost(chain, { worker: false });
    const dispatcher = bullmq({
      connection: { host: '127.0.0.1', port: redis.port },
      graceMs: NEVER,
    });
    const first = await open({ dispatcher, worker: {} });
    await expect(open({ dispatcher })).rejects.toThrow(/serves another engine/);
    expect((await first.create('things', ada)).status).toBe('succeeded');
  });
});

test.skipIf(!hasRedis())(
  'hosts start, work and stop while Redis is away, and go back to it',
  async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const { submitter, service, join } = await startFleet(redis, chain, 50);
    const worker = await join();
    const b = stall(service, /POST \/b/);
    const interrupted = submitter.create('things', ada);
    await b.arrived;
    await redis.stop();
    b.release();
    const meanwhile = await join();
    const runs = [await interrupted, ...(await signUp(submitter, 5, { prefix: 'away' }))];
    expect([await endings(submitter, runs), service.things.size]).toEqual([['succeeded'], 18]);
    expect(submitter.logger.lines.filter(({ level }) => level === 'error')).toHaveLength(1);
    await meanwhile.close();

    await redis.startAgain();
    let tries = 0;
    await eventually(async () => {
      const { id } = await submitter.create('things.a', { ...ada, account: `back-${tries++}` });
      return worker.delivered.some(({ run }) => run === id);
    });
  },
);

test.for([
  [undefined, /redis:\/\/ URL/],
  ['http://:hunter2@localhost', /^(?!.*hunter2).*redis:\/\/ URL/],
  [{ connection: { keyPrefix: 'x' } }, /prefix/],
  [{ connection: {}, graceMs: 0 }, /graceMs/],
])('wrong options are refused: %j', ([options, message]) => {
  expect(() => bullmq(options)).toThrow(message);
});
