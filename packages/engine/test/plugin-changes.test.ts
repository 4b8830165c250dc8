import { defineProvider, z } from '@provisio/core';
import { eventually } from '@provisio/test-support';
import { expect, test } from 'vitest';
import { ada, chain, startHost } from './fixtures/host.js';

const logger = { debug() {}, info() {}, warn() {}, error() {} };

test('an uninstalled plugin is named, its rows stay, and other accounts work', async () => {
  const { provisio, open, compare } = await startHost({ a: {} });
  await provisio.create('things', ada);
  await provisio.close();

  const note = { input: z.object({}), state: z.object({}), create: () => ({}), delete() {} };
  const later = await open({
    plugins: [defineProvider({ id: 'notes', resources: () => ({ note }) })],
    logger,
  });
  for (const operation of ['delete', 'update']) {
    await expect(later[operation](ada)).rejects.toMatchObject({
      code: 'plugin-missing',
      message: expect.stringContaining('"things"'),
    });
  }
  expect((await later.account('u-1')).resources['things.a'].state.id).toBe('t1');
  expect(await compare()).toEqual({ recorded: ['t1'], held: ['t1'] });
  expect((await later.create('notes', { account: 'u-2' })).status).toBe('succeeded');
  expect((await later.check()).problems).toMatchObject([{ code: 'plugin-missing' }]);
});

const waits = { ...chain.b, waitFor: { signal: 'go' } };
const third = {
  a: {
    version: 3,
    state: z.object({ id: z.string(), trail: z.string() }),
    upgrades: {
      1: { state: ({ id }) => ({ id, trail: '1→2' }) },
      2: { state: ({ id, trail }) => ({ id, trail: `${trail}→3` }) },
    },
    create: async ({ http, key }) => ({
      ...(await http.post('a', { json: { ref: key } })),
      trail: '3',
    }),
  },
  b: waits,
};
const resources = { 'things.b': { input: ({ needs }) => ({ name: 'b', note: needs.a.trail }) } };

test('state is upgraded in order, with a run half done', async () => {
  const { provisio, service, open } = await startHost({ a: {}, b: waits }, { resources });
  const { id } = await provisio.create('things', ada);
  await provisio.close();
  const later = await open({}, third);
  await later.signal({ account: 'u-1', name: 'go' });
  expect((await later.runs.wait(id)).status).toBe('succeeded');
  expect(service.things.get('t2').note).toBe('1→2→3');
  expect((await later.account('u-1')).resources['things.a'].state.trail).toBe('1→2→3');
});

test('an older plugin refuses newer state and changes nothing, and leaves its runs to a newer one', async () => {
  const { provisio, service, open, sql } = await startHost(third, { resources });
  await provisio.create('things.a', ada);
  const { id } = await provisio.create('things.b', { ...ada, account: 'u-2' });
  await provisio.close();
  const stored = async () => [...(await sql`select * from provisio.resources order by key`)];
  const before = await stored();

  const older = await open({ logger }, { a: {}, b: waits });
  await expect(older.delete(ada)).rejects.toMatchObject({ code: 'newer-data' });
  await older.signal({ account: 'u-2', name: 'go' });
  await eventually(async () => (await older.runs.get(id)).error?.code === 'newer-data');
  expect([await stored(), service.writes()]).toEqual([before, ['POST a', 'POST a']]);
  await older.close();
  expect((await (await open({}, third)).runs.wait(id)).status).toBe('succeeded');
});

test("one account's update of an upgraded shared object does not upset the others'", async () => {
  const input = ({ account }) => ({ name: 'acme', title: 'acme', note: account.input.note });
  const { provisio, open } = await startHost(
    { a: {} },
    { resources: { 'things.a': { shared: () => 'acme', input } } },
  );
  for (const account of ['u-1', 'u-2']) await provisio.create('things', { ...ada, account });
  await provisio.close();
  const later = await open(
    {},
    {
      a: {
        version: 2,
        input: z.object({ title: z.string(), note: z.string().optional() }),
        immutable: ['title'],
        upgrades: { 1: { input: ({ name, ...rest }) => ({ ...rest, title: name }) } },
      },
    },
  );
  await later.update({ account: 'u-1', input: { note: 'new' } });
  expect((await later.update({ account: 'u-2' })).steps).toMatchObject([{ status: 'skipped' }]);
});
