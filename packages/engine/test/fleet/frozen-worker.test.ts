import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '@provisio/test-support';
import { expect, test } from 'vitest';
import { ada, chain, startHost } from '../fixtures/host.js';
import { startWorker } from './fixtures/fleet.js';

const LEASE_MS = 400;

/** Starts a signup on a worker that is frozen while the service has its first create. */
async function freezeDuringCreate({ when = 'before', ...options } = {}) {
  const host = await startHost(chain, { worker: false });
  const frozen = await startWorker(host, chain, { worker: { leaseMs: LEASE_MS }, ...options });
  let answer;
  const answered = new Promise((resolve) => (answer = resolve));
  const freeze = () => (frozen.signal('SIGSTOP'), answered);
  const fault = host.service.fail({ on: /POST \/a/, when, as: freeze });
  const { id } = await host.provisio.create('things.c', { ...ada, wait: false });
  await eventually(() => fault.fired === 1);

  async function takeOver(config = {}) {
    const successor = await host.open({ worker: {}, ...config });
    expect((await successor.runs.wait(id)).status).toBe('succeeded');
    return successor;
  }
  /** Resolves with the run that the thawed worker queues for what it made. */
  async function thaw() {
    answer();
    frozen.signal('SIGCONT');
    const { reconcile } = await eventually(() => frozen.logs.find((log) => log.reconcile) ?? false);
    return host.provisio.runs.wait(reconcile);
  }
  return { ...host, id, frozen, answer, takeOver, thaw };
}

test('a thawed worker writes nothing and starts nothing after a takeover', async () => {
  const { provisio, service, id, frozen, takeOver, thaw } = await freezeDuringCreate({
    when: 'after',
  });
  await takeOver();
  const history = await provisio.runs.history(id);
  expect((await thaw()).status).toBe('succeeded');
  expect(await provisio.runs.history(id)).toEqual(history);
  expect(service.writes()).toEqual(['POST a', 'POST b', 'POST c']);
  expect(frozen.requests()).toEqual(['POST /a']);
});

test('the twin that its create makes after the takeover is removed', async () => {
  const { service, compare, takeOver, thaw } = await freezeDuringCreate();
  await takeOver();
  expect((await thaw()).steps).toMatchObject([{ resource: 'things.a', change: 'deleted' }]);
  expect(service.writes()).toEqual(['POST a', 'POST a', 'POST b', 'POST c', 'DELETE a']);
  expect(await compare()).toEqual({ recorded: ['t1', 't2', 't3'], held: ['t1', 't2', 't3'] });
});

test('what it makes after the account was deleted is removed, even if the reply is lost', async () => {
  const { provisio, service, takeOver, thaw } = await freezeDuringCreate();
  await (await takeOver()).delete(ada);
  const lost = service.fail({ on: /POST \/a/, when: 'after', as: 'reset' });
  expect((await thaw()).steps).toMatchObject([{ change: 'deleted' }]);
  expect([lost.fired, service.held()]).toEqual([1, []]);
  expect((await provisio.account('u-1')).status).toBe('deleted');
});

test('a twin that no look-up can tell from the recorded object is reported', async () => {
  const { service, frozen, takeOver, thaw } = await freezeDuringCreate();
  await takeOver();
  service.fail({ on: /POST \/a/, when: 'after', as: 'reset' });
  await thaw();
  expect(service.held()).toEqual(['a', 'a', 'b', 'c']);
  const report = { level: 'error', resource: 'things.a', key: service.things.get('t1').ref };
  await eventually(() => expect(frozen.logs).toContainEqual(expect.objectContaining(report)));
});

test('the twin of a shared object is removed, and the one in use stays', async () => {
  const { service, takeOver, thaw } = await freezeDuringCreate({ shared: 'things.a' });
  const successor = await takeOver({ resources: { 'things.a': { shared: () => 'everyone' } } });
  await successor.create('things.a', { ...ada, account: 'u-2' });
  await successor.delete(ada);
  expect((await thaw()).steps).toMatchObject([{ change: 'deleted' }]);
  expect([...service.things.keys()]).toEqual(['t1']);
});

test('a request that had not left before the freeze never leaves', async () => {
  const host = await startHost(chain, { worker: false });
  const options = { worker: { leaseMs: LEASE_MS }, freezeBeforeCreate: true };
  const frozen = await startWorker(host, chain, options);
  const created = host.provisio.create('things', ada);
  await eventually(() => frozen.logs.some(({ message }) => message === 'freezing'));
  await host.open({ worker: {} });
  expect((await created).status).toBe('succeeded');

  frozen.signal('SIGCONT');
  await eventually(() => frozen.logs.some(({ message }) => message.includes('lost the run')));
  frozen.signal('SIGTERM');
  await frozen.exited;
  expect([frozen.requests(), host.service.held()]).toEqual([[], ['a', 'b', 'c']]);
});

test('a worker that thaws before any takeover carries on', async () => {
  const { provisio, service, id, frozen, answer, sql } = await freezeDuringCreate();
  await eventually(async () => {
    await sleep(LEASE_MS / 4);
    return (await sql`select from provisio.runs where lease_until < now()`).length === 1;
  });
  answer();
  frozen.signal('SIGCONT');
  expect((await provisio.runs.wait(id)).status).toBe('succeeded');
  expect(service.held()).toEqual(['a', 'b', 'c']);
});
