import { z } from '@provisio/core';
import { expect, test } from 'vitest';
import { ada, chain, startHost } from './fixtures/host.js';

const resources = { ...chain, x: {}, y: {} };
const [a, b, x, y] = ['a', 'b', 'x', 'y'].map((type) => `things::create-${type}`);
const made = async (engine, account) =>
  (await engine.create(a, { ...ada, account })).steps.map(({ name }) => name);

test('an edit holds in every process, is recorded, and survives a plugin upgrade until it is reset', async () => {
  const { provisio, open, sql } = await startHost(resources, {
    steps: { [a]: { onSuccess: [b] } },
  });
  const other = await open();
  const [row] = await sql`select * from provisio.provider_steps where step_name = 'create-a'`;
  expect(row).toMatchObject({
    provider: 'things',
    method_name: 'create',
    triggers_success: [b],
    triggers_failure: [],
  });
  expect(await made(other, 'u-1')).toEqual([a, b]);

  await provisio.steps.set(a, { onSuccess: [x], by: 'on-call', reason: 'b is down' });
  expect(await made(other, 'u-2')).toEqual([a, x]);
  await Promise.all([provisio.close(), other.close()]);

  const upgraded = await open({ steps: { [a]: { onSuccess: [y] } } });
  expect(await made(upgraded, 'u-3')).toEqual([a, x]);
  expect(await upgraded.steps.reset(a)).toMatchObject({ onSuccess: [y], edited: false });
  expect(await made(upgraded, 'u-4')).toEqual([a, y]);
  expect(await upgraded.steps.changes()).toMatchObject([
    { action: 'reset' },
    {
      step: a,
      action: 'set',
      from: { onSuccess: [b] },
      to: { onSuccess: [x] },
      by: 'on-call',
      reason: 'b is down',
    },
  ]);
});

test('an edit that names an unknown step, makes a cycle or contradicts a dependency is refused', async () => {
  const { provisio } = await startHost(resources, { steps: { [x]: { onSuccess: [y] } } });
  await expect(provisio.steps.set(a, { onSuccess: ['things::create-z'] })).rejects.toMatchObject({
    code: 'unknown-name',
  });
  await expect(provisio.steps.set(y, { onSuccess: [x] })).rejects.toMatchObject({ code: 'cycle' });
  await expect(provisio.steps.set(b, { onSuccess: [a] })).rejects.toMatchObject({ code: 'cycle' });
  const racing = await Promise.allSettled([
    provisio.steps.set(a, { onSuccess: [x] }),
    provisio.steps.set(y, { onSuccess: [a] }),
  ]);
  expect(racing.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  expect(await provisio.steps.changes()).toHaveLength(1);
});

test('an edit leaves a run under way alone, and makes no later update delete anything', async () => {
  const config = { steps: { [a]: { onSuccess: [x] } } };
  const { provisio, service } = await startHost(
    { ...resources, a: { waitFor: { signal: 'go' } } },
    config,
  );
  const { id } = await provisio.create(a, ada);
  await provisio.steps.set(a, { onSuccess: [y] });
  await provisio.signal({ account: 'u-1', name: 'go' });
  await provisio.runs.wait(id);
  expect(service.held()).toEqual(['a', 'x']);
  await provisio.update({ account: 'u-1' });
  expect(service.held()).toEqual(['a', 'x', 'y']);
});

test('a step other than a create can trigger an action', async () => {
  const said = [];
  const actions = () => ({
    goodbye: { input: z.object({ name: z.string() }), run: ({ input }) => said.push(input.name) },
  });
  const steps = { 'things::delete-a': { onSuccess: ['things::goodbye'] } };
  const { provisio, sql } = await startHost({ a: {} }, { provider: { actions }, steps });
  await provisio.create('things', ada);
  await provisio.delete(ada);
  expect([said, (await sql`select from provisio.resources`).length]).toEqual([['ada'], 0]);
  expect((await provisio.account('u-1')).status).toBe('deleted');
});
