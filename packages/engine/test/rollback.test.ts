import { StepError, z } from '@provisio/core';
import { expect, test } from 'vitest';
import { ada, chain, manualClock, refuse, stall, startHost } from './fixtures/host.js';
import { thing } from './fixtures/things.mjs';

const heard = (provisio, step, status) =>
  new Promise((resolve) =>
    provisio.on('step', (event) => event.step === step && event.status === status && resolve()),
  );

test('a refused create is neither retried nor deleted, and the rest is undone', async () => {
  const { provisio, service } = await startHost(chain);
  refuse(service, /POST \/c/);
  const run = await provisio.create('things', ada);
  expect(run).toMatchObject({
    status: 'rolled-back',
    leftBehind: [],
    error: { code: 'refused', resource: 'things.c' },
  });
  expect(service.writes()).toEqual(['POST a', 'POST b', 'POST c', 'DELETE b', 'DELETE a']);
  expect(await provisio.account('u-1')).toMatchObject({ status: 'rolled-back', resources: {} });
});

test('a step that is backing off is not called again, and one in flight is awaited and undone', async () => {
  const retry = { minDelayMs: 600_000, maxDelayMs: 600_000 };
  const { provisio, service } = await startHost({ a: {}, b: {}, c: {} }, { retry });
  refuse(service, /POST \/a/, 429);
  const [b, c] = [stall(service, /POST \/b/), stall(service, /POST \/c/)];
  const [backingOff, failed] = [
    heard(provisio, 'things::create-a', 'retrying'),
    heard(provisio, 'things::create-b', 'failed'),
  ];
  const created = provisio.create('things', ada);
  await Promise.all([backingOff, c.arrived]);
  b.release({ status: 400 });
  await failed;
  c.release();
  expect((await created).status).toBe('rolled-back');
  expect(service.writes().sort()).toEqual(['DELETE c', 'POST a', 'POST b', 'POST c']);
  expect(service.held()).toEqual([]);
});

test('a compensation that keeps failing keeps what it needs, lets other branches go, and can be retried', async () => {
  const { provisio, service } = await startHost({
    ...chain,
    d: {},
    c: { needs: { b: 'b', d: 'd' } },
  });
  refuse(service, /POST \/c/);
  const stuck = refuse(service, /DELETE \/b/, 500, Infinity);
  const run = await provisio.create('things', ada);
  expect(run).toMatchObject({ status: 'needs-attention', error: { step: 'things::delete-b' } });
  expect([stuck.fired, service.held()]).toEqual([3, ['a', 'b']]);
  expect((await provisio.runs.list({ status: 'needs-attention' })).items).toMatchObject([
    { id: run.id },
  ]);
  expect((await provisio.accounts({ status: 'needs-attention' })).items).toMatchObject([
    { id: 'u-1' },
  ]);
  await expect(provisio.runs.cancel(run.id)).rejects.toMatchObject({ code: 'wrong-status' });

  stuck.clear();
  expect(await provisio.runs.retry(run.id)).toMatchObject({
    status: 'rolled-back',
    error: { step: 'things::create-c' },
  });
  expect(service.held()).toEqual([]);
});

test('undoes only what this run did', async () => {
  const { provisio, service } = await startHost(chain);
  await provisio.create('things.a', ada);
  refuse(service, /POST \/c/);
  expect((await provisio.create('things.c', { account: 'u-1' })).status).toBe('rolled-back');
  expect([service.held(), (await provisio.account('u-1')).status]).toEqual([['a'], 'active']);
});

test('what cannot be undone is listed, stays recorded, and is reused by the next attempt', async () => {
  const { provisio, service } = await startHost({
    ...chain,
    a: { delete: { impossible: 'No such call.' } },
  });
  const leftBehind = [{ resource: 'things.a', reason: 'No such call.', remoteId: 't1' }];
  for (let attempt = 0; attempt < 2; attempt++) {
    refuse(service, /POST \/c/);
    expect(await provisio.create('things', ada)).toMatchObject({
      status: 'rolled-back',
      leftBehind,
    });
  }
  expect((await provisio.account('u-1')).resources['things.a'].status).toBe('left-behind');
  await provisio.create('things', { ...ada, input: { name: 'ada', note: 'again' } });
  expect(service.things.get('t1').note).toBe('again');
  expect(await provisio.delete(ada)).toMatchObject({ status: 'succeeded', leftBehind });
  expect(service.held()).toEqual(['a']);
});

test('a dependency marked removeFirst goes before its dependent, in a rollback and in a delete', async () => {
  const create = (context) => thing('b').create({ ...context, needs: {} });
  const b = { create, needs: { a: { resource: 'a', removeFirst: true } } };
  const { provisio, service } = await startHost({ ...chain, b });
  refuse(service, /POST \/c/);
  await provisio.create('things', ada);
  await provisio.create('things', ada);
  await provisio.delete(ada);
  const deletes = service.writes().filter((write) => write.startsWith('DELETE'));
  expect(deletes).toEqual(['DELETE a', 'DELETE b', 'DELETE c', 'DELETE a', 'DELETE b']);
});

test('does not believe "gone" of an object that the service has yet to show', async () => {
  const clock = manualClock();
  const { provisio, service } = await startHost({ ...chain, a: { settleMs: 60_000 } }, { clock });
  provisio.on('step', ({ status }) => status === 'settling' && clock.advance(60_000));
  refuse(service, /POST \/b/);
  const lagging = refuse(service, /DELETE \/a/, 404);
  const run = await provisio.create('things', ada);
  expect([run.status, lagging.fired, service.held()]).toEqual(['rolled-back', 1, []]);
});

test('a run cancelled half-way sends every compensation, with a signal that is not aborted', async () => {
  const aborted = [];
  const watched = (type, rest) => ({
    ...rest,
    delete: (context) => (aborted.push(context.signal.aborted), thing(type).delete(context)),
  });
  const { provisio, service } = await startHost({
    a: watched('a'),
    b: watched('b', chain.b),
    c: chain.c,
  });
  const b = stall(service, /POST \/b/);
  const { id } = await provisio.create('things', { ...ada, wait: false });
  await b.arrived;
  const told = new Promise((resolve) =>
    provisio.on('run', ({ intervention }) => intervention && resolve()),
  );
  const cancelled = provisio.runs.cancel(id, { by: 'on-call', reason: 'wrong person' });
  await told;
  b.release();
  expect(await cancelled).toMatchObject({
    status: 'rolled-back',
    error: { code: 'cancelled' },
    interventions: [{ action: 'cancel', by: 'on-call', reason: 'wrong person' }],
  });
  expect([service.writes(), aborted]).toEqual([
    ['POST a', 'POST b', 'DELETE b', 'DELETE a'],
    [false, false],
  ]);
});

test('a queued run can be cancelled without waiting for its turn', async () => {
  const { provisio, service } = await startHost({ a: { waitFor: { signal: 'go' } } });
  const first = await provisio.create('things', ada);
  const second = await provisio.update({ ...ada, input: { note: 'no' }, wait: false });
  const third = await provisio.suspend({ ...ada, wait: false });
  expect((await provisio.runs.cancel(second.id)).status).toBe('rolled-back');
  await provisio.signal({ account: 'u-1', name: 'go' });
  expect((await provisio.runs.wait(third.id)).status).toBe('succeeded');
  expect((await provisio.runs.get(first.id)).status).toBe('succeeded');
  expect(service.things.get('t1')).toMatchObject({ suspended: true });
  expect(service.things.get('t1').note).toBeUndefined();
});

test('compensates actions, and runs failure triggers after the rollback, each time', async () => {
  const log = [];
  const input = z.object({ why: z.string().optional() });
  const actions = () => ({
    reserve: { input, run: () => log.push('reserve'), compensate: () => log.push('unreserve') },
    alert: {
      input,
      run: ({ input }) => log.push(`alert ${input.why}, with [${host.service.held()}]`),
    },
  });
  const host = await startHost(chain, {
    provider: { actions },
    resources: { 'things.alert': { input: ({ failure }) => ({ why: failure.step }) } },
    steps: {
      'things::reserve': { onSuccess: ['things::create-b'] },
      'things::create-b': { onFailure: ['things::alert'] },
    },
  });
  refuse(host.service, /POST \/b/, 400, 2);
  await host.provisio.create('things::reserve', ada);
  expect((await host.provisio.create('things::reserve', ada)).status).toBe('rolled-back');
  const once = ['reserve', 'unreserve', 'alert things::create-b, with []'];
  expect(log).toEqual([...once, ...once]);
});

test('polling uses up no attempts, and its deadline rolls back', async () => {
  let polls = 0;
  const notYet = (times) => (context) => {
    if (++polls <= times) throw new StepError('not-yet', 'DNS is slow.');
    return thing('b').create(context);
  };
  const b = (times, forMs) => ({ ...chain.b, create: notYet(times), poll: { everyMs: 1, forMs } });
  const { provisio, service, open } = await startHost({ a: {}, b: b(6, 600_000) });
  expect((await provisio.create('things', ada)).status).toBe('succeeded');
  await provisio.close();
  const impatient = await open({}, { a: {}, b: b(Infinity, 30) });
  const run = await impatient.create('things', { ...ada, account: 'u-2' });
  expect(run).toMatchObject({ status: 'rolled-back', error: { code: 'deadline' } });
  expect(service.held()).toEqual(['a', 'b']);
});
