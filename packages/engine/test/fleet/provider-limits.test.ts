import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '@provisio/test-support';
import { expect, onTestFinished, test } from 'vitest';
import { ada, refuse, startHost } from '../fixtures/host.js';
import { startThings, thing } from '../fixtures/things.mjs';
import { endings, gate, signUp, startWorker } from './fixtures/fleet.js';

const types = { a: {} };

/** Notes when requests arrive and how many are in hand at once. */
function watch(service, lingerMs = () => 0) {
  const seen = { times: [], mostAtOnce: 0 };
  let atOnce = 0;
  const note = async () => {
    seen.times.push(performance.now());
    seen.mostAtOnce = Math.max(seen.mostAtOnce, ++atOnce);
    await sleep(lingerMs());
    atOnce -= 1;
  };
  service.fail({ when: 'before', as: note, times: Infinity });
  return seen;
}

const busiestSecond = (times) =>
  Math.max(...times.map((from) => times.filter((at) => at >= from && at < from + 1_000).length));

test('perSecond and concurrent hold at the service across processes', async () => {
  const host = await startHost(types, { worker: false });
  const { provisio, service } = host;
  const providers = {
    things: { config: service.config, limits: { perSecond: 20, concurrent: 3 } },
  };
  const options = { providers, worker: { concurrency: 6 } };
  const workers = await Promise.all([1, 2].map(() => startWorker(host, types, options)));
  const seen = watch(service, () => 10 + Math.random() * 40);
  expect(await endings(provisio, await signUp(provisio, 45))).toEqual(['succeeded']);
  expect(busiestSecond(seen.times)).toBeLessThanOrEqual(20);
  expect(seen.mostAtOnce).toBeLessThanOrEqual(3);
  expect(workers.map((worker) => worker.requests().length > 0)).toEqual([true, true]);
});

test("a plugin's rate counts each request of a method, and a fraction is rounded down", async () => {
  const create = async (context) => {
    await Promise.all([1, 2].map(() => context.http.get('a')));
    return thing('a').create(context);
  };
  const provider = { limits: { perSecond: 2.9 } };
  const { provisio, service } = await startHost({ a: { create } }, { provider });
  const seen = watch(service);
  await provisio.create('things', ada);
  expect(seen.times).toHaveLength(3);
  expect(busiestSecond(seen.times)).toBeLessThanOrEqual(2);
});

test.for([
  { limit: Infinity, permits: false },
  { limit: 1e12, permits: true },
])('a host lifts a limit to $limit', async ({ limit, permits }) => {
  const provider = { limits: { perSecond: 1, concurrent: 1 } };
  const { service, open, sql } = await startHost(types, { provider, worker: false });
  const limits = { perSecond: limit, concurrent: limit };
  const providers = { things: { config: service.config, limits } };
  const provisio = await open({ providers, worker: {} });
  const all = gate(service);
  const runs = signUp(provisio, 5);
  await eventually(() => all.arrivals() === 5);
  expect((await sql`select from provisio.permits`).length > 0).toBe(permits);
  all.open();
  await runs;
});

test('the permits of a killed worker come free', async () => {
  const host = await startHost(types, { worker: false });
  const { provisio, service, open } = host;
  const providers = { things: { config: service.config, limits: { concurrent: 1 } } };
  const doomed = await startWorker(host, types, { providers, worker: { leaseMs: 400 } });
  service.fail({ when: 'after', as: () => (doomed.signal('SIGKILL'), 'hang') });
  const runs = signUp(provisio, 3);
  await doomed.exited;
  await open({ providers, worker: {} });
  expect(await endings(provisio, await runs)).toEqual(['succeeded']);
  expect(service.things.size).toBe(3);
});

test('a live run passes a bulk job that waits for the same limit', async () => {
  const provider = { limits: { perSecond: 10 } };
  const { provisio, service } = await startHost(types, { provider });
  await signUp(provisio, 100, { prefix: 'bulk', bulk: true, wait: false });
  await eventually(() => service.things.size > 0);
  const before = service.things.size;
  expect((await provisio.create('things', ada)).status).toBe('succeeded');
  const position = service.requests.findIndex(({ json }) => json.name === 'ada');
  expect(position - before).toBeLessThan(50);
});

/** Two workers, with a second provider beside `things`. */
async function withTwoProviders(retry) {
  const host = await startHost(types, { worker: false, retry });
  const otherService = await startThings();
  onTestFinished(otherService.close);
  const providers = {
    things: { config: host.service.config },
    other: { plugin: 'things', config: otherService.config },
  };
  const workers = [await host.open({ providers, worker: {} })];
  workers.push(await host.open({ providers, worker: {} }));
  const health = async () =>
    Object.fromEntries((await workers[1].providers()).map(({ name, health }) => [name, health]));
  return { ...host, workers, health };
}

test('Retry-After stops every worker, for that provider alone', async () => {
  const { service, workers, health, open } = await withTwoProviders({ attempts: 1 });
  const throttle = { status: 429, headers: { 'retry-after': '3600' } };
  service.fail({ when: 'before', as: throttle });
  const first = await workers[0].create('things', { ...ada, wait: false });
  await eventually(async () =>
    expect(await health()).toEqual({ things: 'throttled', other: 'ok' }),
  );

  // A worker that starts during the pause has had no notification.
  const late = await open({ worker: {} });
  const others = await signUp(workers[1], 3, { target: 'other', prefix: 'other' });
  expect(await endings(late, others)).toEqual(['succeeded']);
  const held = [
    ...(await signUp(workers[1], 3, { prefix: 'second', wait: false })),
    ...(await signUp(late, 3, { prefix: 'late', wait: false })),
  ];
  await signUp(workers[1], 3, { target: 'other', prefix: 'more' });
  await sleep(200);
  expect(service.requests).toHaveLength(1);
  for (const { id } of [first, ...held]) {
    expect((await late.runs.get(id)).status).toMatch(/running|queued/);
  }
});

test('a throttled step comes back no sooner than it was told, and uses up no attempt', async () => {
  const { provisio, service } = await startHost(types, { retry: { attempts: 1, minDelayMs: 1 } });
  const { times } = watch(service);
  service.fail({ when: 'before', as: { status: 429, headers: { 'retry-after': '1' } } });
  expect((await provisio.create('things', ada)).status).toBe('succeeded');
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(950);
});

test('during an outage steps wait and probe, and no account is rolled back', async () => {
  const retry = { attempts: 4, minDelayMs: 20, maxDelayMs: 40 };
  const { service, workers, health } = await withTwoProviders(retry);
  const outage = refuse(service, undefined, 503, Infinity);
  const submitted = await Promise.all(
    workers.map((worker, index) => signUp(worker, 10, { prefix: `w${index}`, wait: false })),
  );
  await eventually(async () => expect(await health()).toEqual({ things: 'down', other: 'ok' }));
  expect((await workers[0].create('other', ada)).status).toBe('succeeded');

  const [since, before] = [performance.now(), outage.fired];
  await eventually(() => outage.fired >= before + 40);
  // At most one probe a worker in each 20 ms, beside the calls that were already on their way.
  const probes = (2 * (performance.now() - since)) / retry.minDelayMs + 2;
  expect(outage.fired - before).toBeLessThanOrEqual(20 + probes);
  outage.clear();
  expect(await endings(workers[0], submitted.flat())).toEqual(['succeeded']);
  expect(service.things.size).toBe(20);
  await eventually(async () => expect((await health()).things).toBe('ok'));
});

test('an outage that outlasts outageMs uses up attempts after all', async () => {
  const retry = { attempts: 2, minDelayMs: 1, maxDelayMs: 10, outageMs: 200 };
  const { provisio, service } = await startHost(types, { retry });
  refuse(service, undefined, 429, Infinity);
  expect(await endings(provisio, await signUp(provisio, 5))).toEqual(['rolled-back']);
});
