// A plan and the check of a request have no replies. That must neither refuse nor delete anything.
import { createHash } from 'node:crypto';
import { z } from '@provisio/core';
import { expect, test } from 'vitest';
import { ada, startHost } from './fixtures/host.js';
import { thing } from './fixtures/things.mjs';

const { account } = ada;
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const only = (service, type) => [...service.things.values()].find((each) => each.type === type);
const actionsOf = ({ steps }) =>
  steps.map(
    ({ action, resource, conditional }) => `${conditional ? 'may ' : ''}${action} ${resource}`,
  );

/** Its state has a field that the service works out. */
function computing(field, compute) {
  const { create, update, state } = thing('a');
  const adding = (method) => async (context) => {
    const reply = await method(context);
    return { ...reply, [field]: compute(reply) };
  };
  return {
    state: state.extend({ [field]: z.string() }),
    create: adding(create),
    update: adding(update),
  };
}

test.for([
  ['the bare id', (id) => id],
  ['a hash of the id', sha256],
])('a child that maps %s of a deleteFirst parent is updated, not remade', async ([, transform]) => {
  const input = ({ needs }) => ({ name: 'b', note: transform(needs.a.id) });
  const { provisio, service } = await startHost(
    { a: { deleteFirst: true }, b: {} },
    { resources: { 'things.b': { needs: { a: 'a' }, input } } },
  );
  await provisio.create('things.b', ada);
  // The host's need only feeds the input, so the child does not live under the parent.
  only(service, 'b').parents = [];

  const run = await provisio.update({ account, input: { name: 'eve' } });
  expect(run.status).toBe('succeeded');
  expect(service.writes().slice(2)).toEqual(['DELETE a', 'POST a', 'PATCH b']);
  expect(only(service, 'b').note).toBe(transform(only(service, 'a').id));
});

test('a deleteFirst child whose name comes from a deleteFirst parent goes in a second round', async () => {
  const input = ({ needs }) => ({ name: sha256(needs.a.id) });
  const { provisio, service } = await startHost(
    { a: { deleteFirst: true }, b: { deleteFirst: true } },
    { resources: { 'things.b': { needs: { a: 'a' }, input } } },
  );
  await provisio.create('things.b', ada);
  only(service, 'b').parents = [];

  const change = { account, input: { name: 'eve' } };
  expect(actionsOf(await provisio.plan.update(change))).toEqual([
    'delete things.a',
    'create things.a',
    'may delete things.b',
    'may create things.b',
  ]);
  expect((await provisio.update(change)).status).toBe('succeeded');
  expect(service.writes().slice(2)).toEqual(['DELETE a', 'POST a', 'DELETE b', 'POST b']);
});

test.for([
  ['upper-cases a reply', ({ needs }) => ({ name: `x-${needs.a.id}`.toUpperCase() })],
  ['branches on a reply', ({ needs }) => ({ name: needs.a.region === 'eu' ? 'X-T1' : 'none' })],
  [
    'tests whether a reply has a field',
    ({ needs }) => ({ name: needs.a.absent ? 'none' : 'X-T1' }),
  ],
  [
    'spreads a reply',
    ({ needs }) => ({ name: 'none', ...(needs.a.region.length === 2 && { name: 'X-T1' }) }),
  ],
  [
    'copies a reply and branches on it too',
    ({
      needs: {
        a: { name },
      },
    }) => ({ note: name, name: name === 'ada' ? 'X-T1' : 'none' }),
  ],
])('a mapping that %s is not refused for a guess', async ([, input]) => {
  const patterned = z.object({ name: z.string().regex(/^X-T\d+$/), note: z.string().optional() });
  const { provisio, service } = await startHost(
    { a: computing('region', () => 'eu'), b: { input: patterned, needs: { a: 'a' } } },
    { resources: { 'things.b': { input } } },
  );
  expect((await provisio.create('things.b', ada)).status).toBe('succeeded');
  expect(only(service, 'b').name).toBe('X-T1');
});

test('a field that no reply has a part in is still refused before any call', async () => {
  const input = ({ account, needs }) => ({ name: account.input.missing, note: `of ${needs.a.id}` });
  const { provisio, service } = await startHost(
    { a: {}, b: { needs: { a: 'a' } } },
    { resources: { 'things.b': { input } } },
  );
  await expect(provisio.create('things.b', ada)).rejects.toMatchObject({
    code: 'invalid-input',
    subject: 'The input of things.b',
    issues: [{ path: ['name'], missing: true }],
  });
  expect(service.requests).toEqual([]);
});

test('a plan names a child that a computed field of its parent may replace', async () => {
  const { provisio, service } = await startHost(
    { a: computing('slug', ({ note }) => `slug-${note}`), b: { needs: { a: 'a' } } },
    { resources: { 'things.b': { input: ({ needs }) => ({ name: needs.a.slug }) } } },
  );
  await provisio.create('things.b', ada);

  const change = { account, input: { note: 'new' } };
  const plan = await provisio.plan.update(change);
  expect(actionsOf(plan)).toEqual([
    'update things.a',
    'may replace things.b',
    'may delete things.b',
  ]);
  expect(plan.warnings).toEqual([expect.stringContaining('things.b may be replaced')]);
  await provisio.update(change);
  expect(service.writes().slice(2)).toEqual(['PATCH a', 'POST b', 'DELETE b']);
});

test.for([
  ['URL', z.string().transform((text) => new URL(`https://example.com/${text}`))],
  ['Set', z.string().transform((text) => new Set(text))],
])('an input that its schema turns into a %s is refused by name', async ([kind, note]) => {
  const { provisio, service } = await startHost({
    a: { input: z.object({ name: z.string(), note }) },
  });
  const refused = provisio.create('things.a', { account, input: { name: 'ada', note: 'one' } });
  await expect(refused).rejects.toThrow(
    `The input of things.a is wrong: note: Its schema gives a ${kind} here`,
  );
  expect(service.requests).toEqual([]);
});
