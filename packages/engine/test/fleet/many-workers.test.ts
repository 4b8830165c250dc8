import { eventually } from '@provisio/test-support';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ada, chain, stall, startHost } from '../fixtures/host.js';
import { endings, gate, signUp, startWorker } from './fixtures/fleet.js';

test('processes share the runs of a host that only submits, and make each object once', async () => {
  const host = await startHost(chain, { worker: false });
  const { provisio, service } = host;
  const runs = await signUp(provisio, 30, { wait: false });
  expect(new Set(runs.map(({ status }) => status))).toEqual(new Set(['queued']));

  const first = gate(service, /POST \/a/);
  const options = { worker: { concurrency: 4, leaseMs: 60_000 } };
  const workers = await Promise.all([1, 2].map(() => startWorker(host, chain, options)));
  await eventually(() => first.arrivals() >= 8);
  expect(workers.map((worker) => worker.requests().length)).toEqual([4, 4]);
  first.open();
  expect(await endings(provisio, runs)).toEqual(['succeeded']);
  expect([service.requests.length, service.things.size]).toEqual([90, 90]);
});

test('a create, an update and a delete from two processes run in the order stored', async () => {
  const host = await startHost(chain);
  const { provisio, service, sql } = host;
  const other = await startWorker(host, chain);
  const accounts = Array.from({ length: 12 }, (_, index) => `u-${index}`);
  await signUp(provisio, accounts.length);
  const here = (method, ...parameters) => provisio[method](...parameters).catch(() => {});
  await Promise.all(
    accounts.flatMap((account, index) => {
      const asks = [
        ['create', 'things', { account, input: { name: account, note: 'created' } }],
        ['update', { account, input: { note: 'updated' } }],
        ['delete', { account }],
      ];
      const rotated = [...asks.slice(index % 3), ...asks.slice(0, index % 3)];
      return rotated.map((ask, turn) => ((turn + index) % 2 ? here(...ask) : other.call(...ask)));
    }),
  );

  for (const account of accounts) {
    const runs = await sql`
      select id, operation, status from provisio.runs where account_id = ${account} order by turn`;
    expect(runs.length).toBeGreaterThanOrEqual(3);
    const spans = await sql`
      select min(arrival)::int as first, max(arrival)::int as last
      from provisio.journal join provisio.runs on id = run_id
      where account_id = ${account} group by turn order by turn`;
    const marks = spans.flatMap(({ first, last }) => [first, last]);
    expect(marks).toEqual(marks.toSorted((a, b) => a - b));

    // What the same requests would have left, had they come one after another.
    let expected;
    for (const [turn, { operation, status }] of runs.entries()) {
      expect(status).toBe(operation === 'update' && !expected ? 'rolled-back' : 'succeeded');
      if (operation === 'delete') expected = undefined;
      if (operation === 'create') expected ??= { note: turn === 0 ? undefined : 'created' };
      if (operation === 'update' && expected) expected = { note: 'updated' };
    }
    const held = [...service.things.values()].filter(({ name }) => name === account);
    expect(held.map(({ note }) => ({ note }))).toEqual(expected ? Array(3).fill(expected) : []);
  }
});

test('a notification wakes a worker, and then the caller, with all polling stopped', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const { provisio, open } = await startHost(chain, { worker: false });
  await open({ worker: {} });
  for (const account of ['u-1', 'u-2']) {
    expect((await provisio.create('things', { ...ada, account })).status).toBe('succeeded');
  }
});

test('polling finds a run that nothing announced', async () => {
  const { provisio, open, sql } = await startHost(chain, { worker: false });
  const { id } = await provisio.create('things', { ...ada, wait: false });
  await sql`update provisio.runs set wake_at = now() + interval '1 day'`;
  await open({ worker: {} });
  await sql`update provisio.runs set wake_at = now() + interval '300 ms'`;
  expect((await provisio.runs.wait(id)).status).toBe('succeeded');
});

test.for([
  { who: 'Provisio', ownHandler: false, exit: [null, 'SIGTERM'] },
  { who: "the host's own handler", ownHandler: true, exit: [7, null] },
])('on SIGTERM $who ends the call in flight and hands the run over', async (given) => {
  const host = await startHost(chain, { worker: false });
  const { provisio, service, open } = host;
  const options = { ownHandler: given.ownHandler, worker: { leaseMs: 3_600_000 } };
  const leaving = await startWorker(host, chain, options);
  const b = stall(service, /POST \/b/);
  const created = provisio.create('things', ada);
  await b.arrived;
  await open({ worker: {} });
  leaving.signal('SIGTERM');
  await eventually(async () => (await leaving.call('ping')).error?.code === 'closed');
  b.release();

  expect(await leaving.exited).toEqual(given.exit);
  expect((await created).status).toBe('succeeded');
  expect(leaving.requests()).toEqual(['POST /a', 'POST /b']);
  // No look-up: nothing was left in doubt.
  expect(service.requests.map(({ method }) => method)).toEqual(['POST', 'POST', 'POST']);
});

test('a call that outlasts the stop is given up, and the successor settles it', async () => {
  const worker = { leaseMs: 3_600_000, stopTimeoutMs: 10 };
  const { provisio, service, open } = await startHost(chain, { worker });
  const b = stall(service, /POST \/b/, 'after');
  const { id } = await provisio.create('things', { ...ada, wait: false });
  await b.arrived;
  await provisio.close();
  expect((await (await open()).runs.wait(id)).status).toBe('succeeded');
  expect(service.writes()).toEqual(['POST a', 'POST b', 'POST c']);
});

test('a worker leaves alone the runs of a provider that it lacks', async () => {
  const { provisio: old, service, open, sql } = await startHost({ a: {} });
  const { config } = service;
  const providers = { things: { config }, extra: { plugin: 'things', config } };
  const submitter = await open({ providers, worker: false });
  const run = await submitter.create(['things', 'extra'], { ...ada, wait: false });
  const later = await signUp(submitter, 3, { prefix: 'later' });
  expect(await endings(old, later)).toEqual(['succeeded']);
  expect(await sql`select status, fence from provisio.runs where id = ${run.id}`).toEqual([
    { status: 'queued', fence: 0 },
  ]);
  await open({ providers });
  expect((await old.runs.wait(run.id)).status).toBe('succeeded');
});

test('a worker whose plugin lacks a planned step leaves the run for a newer one', async () => {
  const { provisio, service, open } = await startHost(chain);
  const a = stall(service, /POST \/a/);
  const { id } = await provisio.create('things', { ...ada, wait: false });
  await a.arrived;
  const closed = provisio.close();
  await new Promise(setImmediate);
  a.release();
  await closed;

  const old = await open({ logger: { debug() {}, info() {}, warn() {}, error() {} } }, { a: {} });
  await eventually(async () => expect((await old.runs.get(id)).error.message).toMatch(/things\.b/));
  await old.close();
  expect(service.held()).toEqual(['a']);
  expect((await (await open()).runs.wait(id)).status).toBe('succeeded');
});

test.for([2, 8])('bulk runs leave a live one room among %i slots', async (concurrency) => {
  const { provisio, service, open } = await startHost({ a: {} }, { worker: { concurrency } });
  const submitter = await open({ worker: false });
  const slow = gate(service, ({ json }) => json?.name.startsWith('bulk'));
  const bulk = await signUp(submitter, 30, { prefix: 'bulk', bulk: true, wait: false });
  const share = Math.floor(concurrency * 0.75);
  await eventually(() => slow.arrivals() >= share);
  expect((await submitter.create('things', ada)).status).toBe('succeeded');
  expect(slow.arrivals()).toBe(share);
  slow.open();
  expect(await endings(provisio, bulk)).toEqual(['succeeded']);
});

test('a worker never holds more runs than its concurrency, whoever submits', async () => {
  const { provisio, service, open } = await startHost({ a: {} }, { worker: { concurrency: 4 } });
  const submitter = await open({ worker: false });
  let [inFlight, most] = [0, 0];
  const linger = async () => {
    most = Math.max(most, ++inFlight);
    await new Promise((resolve) => setTimeout(resolve, 10));
    inFlight -= 1;
  };
  service.fail({ when: 'before', as: linger, times: Infinity });
  for (let round = 0; round < 5; round++) {
    await Promise.all([
      signUp(submitter, 4, { prefix: `there-${round}` }),
      signUp(provisio, 4, { prefix: `here-${round}` }),
    ]);
  }
  expect([service.things.size, most <= 4]).toEqual([40, true]);
});
