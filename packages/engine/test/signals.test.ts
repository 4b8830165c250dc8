import { z } from '@provisio/core';
import { eventually } from '@provisio/test-support';
import { expect, test } from 'vitest';
import { ada, chain, manualClock, refuse, stall, startHost } from './fixtures/host.js';

const resources = {
  'things.b': {
    waitFor: {
      signal: 'terms',
      deadlineMs: 86_400_000,
      payload: z.object({ version: z.string() }),
    },
    input: ({ account, payload }) => ({ name: account.input.name, note: payload.version }),
  },
};
const terms = { account: 'u-1', name: 'terms', payload: { version: 'v1' } };

test('a step waits for its signal across a restart, and takes the first payload', async () => {
  const { provisio, service, open, sql } = await startHost(chain, { resources });
  const run = await provisio.create('things.c', ada);
  expect([run.status, service.held()]).toEqual(['waiting', ['a']]);
  expect(await sql`select from provisio.runs where lease_until is not null`).toHaveLength(0);
  await provisio.close();

  const later = await open();
  await expect(later.signal({ ...terms, payload: {} })).rejects.toThrow(/version/);
  expect(await later.signal(terms)).toEqual({ duplicate: false, run: run.id });
  expect((await later.signal({ ...terms, payload: { version: 'v2' } })).duplicate).toBe(true);
  expect((await later.runs.wait(run.id)).status).toBe('succeeded');
  await later.update({ account: 'u-1' });
  expect([service.things.get('t2').note, service.writes()]).toEqual([
    'v1',
    ['POST a', 'POST b', 'POST c'],
  ]);
});

test('a signal that comes early is kept', async () => {
  const { provisio, service } = await startHost(chain, { resources });
  const a = stall(service, /POST \/a/);
  const created = provisio.create('things.b', ada);
  await a.arrived;
  await provisio.signal(terms);
  a.release();
  expect((await created).status).toBe('succeeded');
});

test('the deadline rolls back', async () => {
  const clock = manualClock();
  const { provisio, service } = await startHost(chain, { resources, clock });
  const { id } = await provisio.create('things.b', ada);
  clock.advance(86_400_000);
  await eventually(async () => (await provisio.runs.get(id)).status === 'rolled-back');
  expect([(await provisio.runs.get(id)).error.code, service.held()]).toEqual(['deadline', []]);
});

test('an attempt that was rolled back leaves its signal to no later one', async () => {
  const { provisio, service } = await startHost(chain, { resources });
  const { id } = await provisio.create('things.c', ada);
  refuse(service, /POST \/c/);
  await provisio.signal(terms);
  expect((await provisio.runs.wait(id)).status).toBe('rolled-back');
  expect((await provisio.create('things.c', ada)).status).toBe('waiting');
});

test('a delete stops a waiting run and removes what it made', async () => {
  const { provisio, service } = await startHost(chain, { resources });
  const { id } = await provisio.create('things.b', ada);
  expect((await provisio.delete(ada)).status).toBe('succeeded');
  expect(await provisio.runs.get(id)).toMatchObject({
    status: 'rolled-back',
    error: { code: 'stopped' },
  });
  expect(service.held()).toEqual([]);
});

test('an optional step whose signal was bad holds up no later update, and takes a better one', async () => {
  const optional = {
    'things.b': { optional: true, waitFor: { signal: 'terms' }, input: ({ payload }) => payload },
  };
  const { provisio, service } = await startHost(chain, { resources: optional });
  const { id } = await provisio.create('things.b', ada);
  await provisio.signal(terms);
  expect((await provisio.runs.wait(id)).status).toBe('succeeded');
  expect((await provisio.update({ account: 'u-1' })).status).toBe('succeeded');
  await provisio.signal({ ...terms, payload: { name: 'b' } });
  await provisio.update({ account: 'u-1' });
  expect(service.held()).toEqual(['a', 'b']);
});
