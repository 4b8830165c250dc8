// What becomes of an object when what it needs, or what triggers it, changes or goes.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from '@provisio/core';
import { expect, test } from 'vitest';
import { ada, refuse, startHost } from './fixtures/host.js';

const { account } = ada;
const only = (service, type) => [...service.things.values()].find((each) => each.type === type);
const paid = ({ account }) => account.input.paid;

test.for([false, true])(
  'what a resource triggers goes with it (another was deleted: %s)',
  async (deletesAnother) => {
    const { provisio, service } = await startHost(
      { a: {}, b: {}, c: {} },
      {
        resources: { 'things.a': { when: paid } },
        steps: { 'things::create-a': { onSuccess: ['things::create-b'] } },
      },
    );
    await provisio.create(['things.a', 'things.c'], {
      account,
      input: { name: 'ada', paid: true },
    });
    if (deletesAnother) await provisio.delete({ account, target: 'things.c' });
    await provisio.update({ account, input: { paid: false } });
    expect(service.held()).toEqual(deletesAnother ? [] : ['c']);
  },
);

test('a movable child is told of an optional parent that comes, and of one that goes before it does', async () => {
  const { provisio, service } = await startHost(
    { a: {}, b: { needs: { a: { resource: 'a', optional: true, movable: true } } } },
    { resources: { 'things.a': { when: paid } } },
  );
  await provisio.create('things.b', ada);
  await provisio.update({ account, input: { paid: true } });
  expect(only(service, 'b').parents).toEqual([only(service, 'a').id]);

  expect((await provisio.update({ account, input: { paid: false } })).status).toBe('succeeded');
  expect(service.writes()).toEqual(['POST b', 'POST a', 'PATCH b', 'PATCH b', 'DELETE a']);
});

test('a movable child follows a list of parents that grows and shrinks, in any order', async () => {
  const parentsOf = ({ a = {} }) => Object.values(a).map(({ id }) => id);
  const update = ({ http, state, needs }) =>
    http.patch(['b', state.id], { json: { parents: parentsOf(needs) } });
  const { provisio, service } = await startHost(
    { a: {}, b: { needs: { a: { resource: 'a', movable: true } }, update } },
    {
      resources: {
        'things.a': {
          each: ({ account }) => account.input.items,
          input: ({ item }) => ({ name: item }),
        },
      },
    },
  );
  await provisio.create('things.b', { account, input: { name: 'ada', items: [] } });
  for (const items of [['x', 'y'], ['y', 'x'], ['y']])
    await provisio.update({ account, input: { items } });
  expect(service.writes()).toEqual([
    'POST b',
    'POST a',
    'POST a',
    'PATCH b',
    'PATCH b',
    'DELETE a',
  ]);
  expect(only(service, 'b').parents).toEqual([only(service, 'a').id]);
});

test("a rollback puts back what a child's update copied from its parent", async () => {
  const update = ({ http, state, needs }) =>
    http.patch(['b', state.id], { json: { note: needs.a.note } });
  const { provisio, service } = await startHost({
    a: {},
    b: { needs: { a: 'a' }, update },
    c: { needs: { b: 'b' } },
  });
  await provisio.create('things.c', { account, input: { name: 'ada', note: 'old' } });
  refuse(service, /PATCH \/c/);
  expect((await provisio.update({ account, input: { note: 'new' } })).status).toBe('rolled-back');
  expect(['a', 'b'].map((type) => only(service, type).note)).toEqual(['old', 'old']);
});

test('a child whose move ended in doubt is deleted before either parent', async () => {
  const { provisio, service } = await startHost(
    { a: {}, b: { needs: { a: { resource: 'a', movable: true } } } },
    { resources: { 'things.b': { optional: true, input: () => ({ name: 'b' }) } } },
  );
  await provisio.create('things.b', ada);
  const lost = service.fail({ on: /PATCH \/b/, when: 'after', as: 'reset', times: Infinity });
  expect((await provisio.update({ account, input: { name: 'eve' } })).status).toBe('succeeded');
  expect(lost.fired).toBeGreaterThan(0);

  const before = service.writes().length;
  // A parent that did not wait for the child would meet the service's refusal.
  service.fail({ on: /DELETE \/b/, when: 'before', as: () => sleep(100) });
  expect((await provisio.delete({ account })).status).toBe('succeeded');
  expect(service.writes().slice(before)).toEqual(['DELETE b', 'DELETE a', 'DELETE a']);
});

test('a child that has left the config goes with the deleteFirst parent that it lives under', async () => {
  const resources = { 'things.a': {}, 'things.b': {} };
  const { provisio, service, open } = await startHost(
    { a: { deleteFirst: true }, b: { needs: { a: 'a' } } },
    { resources },
  );
  await provisio.create('things', ada);
  await provisio.close();

  const later = await open({ resources: { 'things.a': {} } });
  const change = { account, input: { name: 'eve' } };
  expect((await later.plan.update(change)).steps[0]).toMatchObject({
    action: 'delete',
    resource: 'things.b',
  });
  expect((await later.update(change)).status).toBe('succeeded');
  expect(service.writes().slice(2)).toEqual(['DELETE b', 'DELETE a', 'POST a']);
});

test('an action does not run again because a deleteFirst object that it needs is replaced', async () => {
  const sent = [];
  const welcome = {
    input: z.object({}),
    needs: { a: 'a' },
    run: ({ needs }) => void sent.push(needs.a.name),
  };
  const { provisio } = await startHost(
    { a: { deleteFirst: true } },
    { provider: { actions: () => ({ welcome }) } },
  );
  await provisio.create('things::welcome', ada);
  expect((await provisio.update({ account, input: { name: 'eve' } })).status).toBe('succeeded');
  expect(sent).toEqual(['ada']);
});

test('tree() gives the reason for each object', async () => {
  const { provisio } = await startHost(
    { a: {}, b: { needs: { a: 'a' } }, c: {} },
    { steps: { 'things::create-b': { onSuccess: ['things::create-c'] } } },
  );
  const reasons = ({ name, reason, children }) => [
    ...(reason ? [`${name} ${reason}`] : []),
    ...children.flatMap(reasons),
  ];
  const wired = ['things.a need', 'things.b target', 'things.c trigger'];
  expect(reasons(await provisio.tree({ target: 'things.b' }))).toEqual(wired);

  await provisio.create('things.b', ada);
  await provisio.steps.set('things::create-b', { onSuccess: [] });
  expect(reasons(await provisio.tree({ account }))).toEqual([
    ...wired.slice(0, 2),
    'things.c kept',
  ]);
});
