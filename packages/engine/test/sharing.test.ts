import { eventually } from '@provisio/test-support';
import { expect, test } from 'vitest';
import { ada, chain, refuse, stall, startHost } from './fixtures/host.js';

const resources = {
  'things.a': {
    shared: ({ account }) => account.input.company ?? 'acme',
    input: ({ account }) => ({ name: account.input.company ?? 'acme', note: account.input.motto }),
  },
  'things.b': {},
};
const as = (account, input = {}) => ({ account, input: { ...ada.input, ...input } });

test('keeps a shared object while an account whose deletion has stalled still needs it', async () => {
  const { provisio, service } = await startHost(chain, { resources });
  await provisio.create('things', as('u-1'));
  await provisio.create('things', as('u-2'));
  refuse(service, /DELETE \/b/, 403);
  const stalled = await provisio.delete(as('u-1'));
  await provisio.delete(as('u-2'));
  expect([stalled.status, service.held()]).toEqual(['needs-attention', ['a', 'b']]);
  await provisio.runs.retry(stalled.id);
  expect(service.held()).toEqual([]);
});

test('an account that joins as the last one leaves gets a new object, once the old one is gone', async () => {
  const { provisio, service, open } = await startHost(chain, { resources });
  const other = await open();
  await provisio.create('things', as('u-1'));
  const deleting = stall(service, /DELETE \/a/);
  const left = provisio.delete(as('u-1'));
  await deleting.arrived;
  const { id } = await other.create('things', { ...as('u-2'), wait: false });
  await eventually(async () => (await other.runs.get(id)).steps[0]?.error?.code === 'busy');
  deleting.release();
  expect([(await left).status, (await other.runs.wait(id)).status]).toEqual([
    'succeeded',
    'succeeded',
  ]);
  expect(service.writes().slice(2)).toEqual(['DELETE b', 'DELETE a', 'POST a', 'POST b']);
});

test("one account's rollback never removes what another has begun to use", async () => {
  const { provisio, service } = await startHost(chain, { resources });
  const b = stall(service, /POST \/b/);
  const failing = provisio.create('things', as('u-1'));
  await b.arrived;
  await provisio.create('things', as('u-2'));
  b.release({ status: 400 });
  expect([(await failing).status, service.held()]).toEqual(['rolled-back', ['a', 'b']]);
  await provisio.delete(as('u-2'));
  expect(service.held()).toEqual([]);
});

test('when the first account fails to make it, the next one does', async () => {
  const { provisio, service } = await startHost(chain, { resources });
  refuse(service, /POST \/a/);
  const runs = await Promise.all(
    ['u-1', 'u-2'].map((account) => provisio.create('things', as(account))),
  );
  expect(runs.map(({ status }) => status).sort()).toEqual(['rolled-back', 'succeeded']);
  expect(service.held()).toEqual(['a', 'b']);
});

test('exists exactly once while accounts come and go from several engines', async () => {
  const { provisio, service, open, sql } = await startHost(chain, { resources });
  const engines = [provisio, await open(), await open()];
  let most = 0;
  const count = () =>
    void (most = Math.max(most, service.held().filter((type) => type === 'a').length));
  service.fail({ when: 'after', as: count, times: Infinity });
  const statuses = await Promise.all(
    Array.from({ length: 9 }, async (_, index) => {
      const [engine, account] = [engines[index % 3], as(`u-${index}`)];
      const ended = [];
      for (let round = 0; round < 3; round++)
        ended.push(await engine.create('things', account), await engine.delete(account));
      return ended.map(({ status }) => status);
    }),
  );
  expect([new Set(statuses.flat()), most, service.held()]).toEqual([new Set(['succeeded']), 1, []]);
  expect(await sql`select from provisio.resource_references`).toHaveLength(0);
});

test('an account can move to another shared object, and change one for all', async () => {
  const { provisio, service } = await startHost(chain, { resources });
  for (const account of ['u-1', 'u-2']) await provisio.create('things', as(account));
  await provisio.update(as('u-1', { motto: 'onward' }));
  expect((await provisio.account('u-2')).resources['things.a'].state.note).toBe('onward');
  service.requests.length = 0;
  await provisio.update(as('u-2'));
  await provisio.update(as('u-1', { company: 'other' }));
  await provisio.update(as('u-2', { company: 'other' }));
  expect(service.writes()).toEqual([
    'POST a',
    'POST b',
    'DELETE b',
    'POST b',
    'DELETE b',
    'DELETE a',
  ]);
  expect((await provisio.suspend(as('u-1'))).notSuspended).toMatchObject([
    { resource: 'things.a' },
  ]);
});

test('a shared object that was deleted by hand is made again once', async () => {
  const { provisio, service, compare } = await startHost(chain, { resources });
  for (const account of ['u-1', 'u-2']) await provisio.create('things', as(account));
  service.things.clear();
  await Promise.all(['u-1', 'u-2'].map((account) => provisio.repair({ account })));
  expect(service.held()).toEqual(['a', 'b', 'b']);
  const { recorded, held } = await compare();
  expect(recorded).toEqual(held);
});

test('a cancelled adoption of a shared object leaves the object alone, and no record of it', async () => {
  const { provisio, service, sql } = await startHost(chain, { resources });
  const { id } = service.plant('a', { name: 'acme' });
  const reading = stall(service, /GET/);
  const run = await provisio.adopt({
    ...ada,
    resource: 'things.a',
    remoteId: id,
    retain: false,
    wait: false,
  });
  await reading.arrived;
  const told = new Promise((resolve) =>
    provisio.on('run', ({ intervention }) => intervention && resolve()),
  );
  const cancelled = provisio.runs.cancel(run.id);
  await told;
  reading.release();
  expect([(await cancelled).status, service.held()]).toEqual(['rolled-back', ['a']]);
  expect(await sql`select from provisio.resources`).toHaveLength(0);
});
