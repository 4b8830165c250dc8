// Runs that halt, and the runs and accounts that come up against them.
import { setTimeout as sleep } from 'node:timers/promises';
import { StepError } from '@provisio/core';
import { eventually } from '@provisio/test-support';
import { expect, test } from 'vitest';
import { ada, chain, refuse, stall, startHost } from './fixtures/host.js';

const { account } = ada;
const only = (service, type) => [...service.things.values()].find((each) => each.type === type);
const shared = {
  shared: () => 'all',
  input: ({ account }) => ({ name: 'all', note: account.input.note }),
};
const ended = (provisio, { id }) =>
  eventually(async () => (await provisio.runs.get(id)).finishedAt !== undefined).then(() =>
    provisio.runs.get(id),
  );
const unmarked = {
  lookFirst: true,
  async find({ http, input }) {
    const [state] = await http.get('a', { query: { name: input.name } });
    return state ? { is: 'present', state } : { is: 'absent' };
  },
};

test('a lost create does not take the object that another account is making under that name', async () => {
  const { provisio, service, sql } = await startHost(
    { a: unmarked },
    { service: { unique: true } },
  );
  const lost = service.fail({ on: /POST/, when: 'before', as: 'reset' });
  const first = await provisio.create('things.a', { ...ada, wait: false });
  await eventually(() => lost.fired === 1);
  const looking = stall(service, /GET/);
  await looking.arrived;
  const making = stall(service, /POST/, 'after');
  const second = provisio.create('things.a', { ...ada, account: 'u-2' });
  await making.arrived;
  looking.release();
  // Long enough for the first account to see the object, which must not be enough to record it.
  await sleep(150);
  making.release();

  expect((await second).status).toBe('succeeded');
  expect(await provisio.runs.wait(first.id)).toMatchObject({
    status: 'rolled-back',
    error: { code: 'foreign' },
  });
  expect([...(await sql`select account_id from provisio.resources`)]).toEqual([
    { account_id: 'u-2' },
  ]);
  await provisio.delete({ account });
  expect(service.held()).toEqual(['a']);
});

test('two accounts that roll back two shared objects in an outage both halt, and a retry ends each', async () => {
  const { provisio, service } = await startHost(
    { a: {}, b: {}, c: { needs: { a: 'a', b: 'b' } } },
    { resources: { 'things.a': shared, 'things.b': shared } },
  );
  const accounts = ['u-1', 'u-2'];
  for (const id of accounts)
    await provisio.create('things.c', { account: id, input: { name: id, note: 'old' } });
  const runs = [];
  const failing = [];
  for (const id of accounts) {
    const { arrived, release } = stall(service, /PATCH \/c/);
    runs.push(await provisio.update({ account: id, input: { note: 'new' }, wait: false }));
    await arrived;
    failing.push(release);
  }
  const outage = refuse(service, /PATCH/, 403, Infinity);
  for (const release of failing) release({ status: 400 });

  for (const { id } of runs) await provisio.runs.wait(id);
  outage.clear();
  for (const { id } of runs) {
    const { status } = await provisio.runs.get(id);
    if (status === 'needs-attention') await provisio.runs.retry(id);
  }
  expect(outage.fired).toBeGreaterThan(0);
  for (const run of runs) expect((await ended(provisio, run)).status).toBe('rolled-back');
  expect(['a', 'b'].map((type) => only(service, type).note)).toEqual(['old', 'old']);
});

test('two accounts that are each in doubt about a shared object that the other waits for both halt', async () => {
  const waitsFor = (signal) => ({ ...shared, waitFor: { signal } });
  const { provisio, service } = await startHost(
    { a: { find: undefined }, b: { find: undefined } },
    { resources: { 'things.a': waitsFor('a'), 'things.b': waitsFor('b') } },
  );
  service.fail({ on: /POST/, when: 'before', as: 'reset', times: 2 });
  const runs = [];
  for (const id of ['u-1', 'u-2'])
    runs.push(await provisio.create('things', { ...ada, account: id }));
  for (const [id, name] of [
    ['u-1', 'a'],
    ['u-2', 'b'],
    ['u-1', 'b'],
    ['u-2', 'a'],
  ]) {
    const { run } = await provisio.signal({ account: id, name });
    expect((await provisio.runs.wait(run)).status).toBe('needs-attention');
  }
  for (const { id } of runs) await provisio.runs.resolve(id, { as: 'not-created', wait: false });
  for (const run of runs) expect((await ended(provisio, run)).status).toBe('succeeded');
  expect(service.held()).toEqual(['a', 'b']);
});

test.for([
  ['its own', {}],
  ['shared', { 'things.a': shared }],
])(
  'a second signup takes up what a superseded rollback had yet to remove: %s',
  async ([, resources]) => {
    const { provisio, service } = await startHost({ a: {}, b: chain.b }, { resources });
    refuse(service, /POST \/b/);
    refuse(service, /DELETE \/a/, 403);
    const halted = await provisio.create('things.b', ada);
    expect(halted.status).toBe('needs-attention');

    const again = await provisio.create('things.b', { ...ada, wait: false });
    expect((await provisio.delete({ account })).status).toBe('succeeded');
    expect((await provisio.runs.get(again.id)).status).toBe('succeeded');
    expect(service.writes().filter((write) => write === 'POST a')).toHaveLength(1);
    expect(service.held()).toEqual([]);
  },
);

test.for([
  ['its own', {}],
  ['shared', { 'things.a': shared }],
])(
  'a second signup first settles what a superseded one left in doubt: %s',
  async ([, resources]) => {
    const { provisio, service } = await startHost({ a: {} }, { resources });
    service.fail({ on: /POST/, when: 'after', as: 'reset' });
    const blind = refuse(service, /GET/, 403, Infinity);
    expect((await provisio.create('things.a', ada)).status).toBe('needs-attention');

    const again = await provisio.create('things.a', { ...ada, wait: false });
    const deletion = await provisio.delete({ account });
    expect(deletion.status).toBe('needs-attention');
    blind.clear();
    expect((await provisio.runs.retry(deletion.id)).status).toBe('succeeded');
    expect((await provisio.runs.get(again.id)).finishedAt).toBeDefined();
    expect(service.writes()).toEqual(['POST a', 'DELETE a']);
  },
);

test("an object that the account left behind is not called someone else's", async () => {
  const { provisio, service } = await startHost(
    {
      a: { ...unmarked, immutable: ['name', 'note'], delete: { impossible: 'No such call.' } },
      b: chain.b,
    },
    { service: { unique: true } },
  );
  refuse(service, /POST \/b/);
  await provisio.create('things.b', ada);
  const { error } = await provisio.create('things.b', {
    account,
    input: { name: 'ada', note: 'other' },
  });
  expect(error).toMatchObject({
    code: 'conflict',
    detail: expect.stringContaining("The account's own things.a"),
  });
});

test('an old object and its successor that halt in one delete can each be named', async () => {
  const { provisio, service } = await startHost({ a: {} });
  await provisio.create('things.a', ada);
  refuse(service, /DELETE/, 403, Infinity);
  await provisio.update({ account, input: { name: 'eve' } });
  const { id, steps } = await provisio.delete({ account });
  const [old, successor] = steps.map(({ key }) => key);

  await expect(provisio.runs.resolve(id, { as: 'abandon', step: 'things.a' })).rejects.toThrow(
    `things.a#${old}`,
  );
  await provisio.runs.resolve(id, { as: 'abandon', step: `things.a#${old}` });
  const run = await provisio.runs.resolve(id, { as: 'abandon', step: successor });
  expect(run.status).toBe('succeeded');
  expect(run.leftBehind).toHaveLength(2);
});

test('a halt gives its parts as data', async () => {
  const { provisio, service } = await startHost({ a: {} });
  await provisio.create('things.a', ada);
  const json = { error: 'on legal hold', echo: service.config.token };
  service.fail({ on: /DELETE/, when: 'before', as: { status: 403, json } });
  const { id, error } = await provisio.delete({ account });
  expect(error).toMatchObject({
    message: `things::delete-a: ${error.detail} ${error.advice}`,
    summary: `things::delete-a: ${error.detail}`,
    advice: expect.stringContaining(`provisio runs retry ${id}`),
    reply: { status: 403, body: { error: 'on legal hold', echo: '[secret]' } },
  });
});

test('the plan of a cancel is what the rollback then does, and makes no call', async () => {
  const compensate = () => ({ kept: 'It is paused.' });
  const { provisio, service } = await startHost(
    {
      a: {},
      b: { needs: { a: 'a' }, compensate },
      c: { needs: { b: 'b' } },
      d: { needs: { c: 'c' } },
    },
    {
      resources: {
        'things.b': { when: ({ account }) => account.input.note },
        'things.d': { waitFor: { signal: 'go' } },
      },
    },
  );
  await provisio.create(['things.a', 'things.d'], ada);
  const { id } = await provisio.update({ account, input: { note: 'new' } });

  const calls = service.requests.length;
  const plan = await provisio.plan.cancel(id);
  expect(service.requests).toHaveLength(calls);
  expect(plan.steps).toMatchObject([
    { action: 'delete', resource: 'things.c' },
    { action: 'compensate', resource: 'things.b' },
    {
      action: 'update',
      resource: 'things.a',
      changes: [{ field: 'note', from: 'new', to: undefined }],
    },
  ]);
  const { steps } = await provisio.runs.cancel(id);
  const undone = steps.filter(({ stage }) => stage === 'rollback');
  expect(undone.map(({ name }) => name)).toEqual(plan.steps.map(({ name }) => name));
  await expect(provisio.plan.cancel(id)).rejects.toMatchObject({ code: 'wrong-status' });
});

test('a delete of one resource takes over only once the rollback has put back what it can', async () => {
  const { provisio, service } = await startHost(
    { a: {}, b: { needs: { a: 'a' } }, c: { needs: { b: 'b' } }, d: {} },
    {
      resources: {
        'things.b': { when: ({ account }) => account.input.note === 'new' },
        'things.d': { input: () => ({ name: 'd' }) },
      },
    },
  );
  await provisio.create(['things.a', 'things.c', 'things.d'], {
    account,
    input: { name: 'ada', note: 'old' },
  });
  refuse(service, /POST \/c/);
  refuse(service, /DELETE \/b/, 403);
  const halted = await provisio.update({ account, input: { note: 'new' } });
  expect(halted.status).toBe('needs-attention');

  expect((await provisio.delete({ account, target: 'things.d' })).status).toBe('succeeded');
  expect(await provisio.runs.get(halted.id)).toMatchObject({
    status: 'superseded',
    leftBehind: [],
  });
  expect([...service.things.values()]).toMatchObject([{ type: 'a', note: 'old' }]);
});

test('a delete stops a run that polls with long gaps', async () => {
  const create = () => {
    throw new StepError('not-yet', 'It is not verified yet.');
  };
  const poll = { everyMs: 3_600_000, forMs: 21 * 86_400_000 };
  const { provisio, service } = await startHost({ a: {}, b: { ...chain.b, create, poll } });
  const { id } = await provisio.create('things.b', { ...ada, wait: false });
  await eventually(async () => (await provisio.runs.get(id)).steps[1]?.status === 'sleeping');
  expect((await provisio.delete({ account })).status).toBe('succeeded');
  expect(await provisio.runs.get(id)).toMatchObject({
    status: 'rolled-back',
    error: { code: 'stopped' },
  });
  expect(service.held()).toEqual([]);
});

test('a conflict after an operator has said that nothing was made is a refusal, not doubt again', async () => {
  const { provisio, service } = await startHost(
    { a: { find: undefined } },
    { service: { unique: true } },
  );
  service.plant('a', { name: 'ada' });
  service.fail({ on: /POST/, when: 'before', as: 'reset' });
  const { id } = await provisio.create('things.a', ada);
  const run = await provisio.runs.resolve(id, { as: 'not-created' });
  expect(run).toMatchObject({ status: 'rolled-back', error: { code: 'conflict' } });
  expect(service.held()).toEqual(['a']);
});
