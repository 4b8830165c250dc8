// A delete of one part takes over from a halted run that concerned another.
import { expect, test } from 'vitest';
import { ada, chain, refuse, startHost } from './fixtures/host.js';

const account = 'u-1';
const fixed = { input: () => ({ name: 'c' }) };

test('it inherits a create that is in doubt, so that no later update makes a twin', async () => {
  const resources = { 'things.a': {}, 'things.c': fixed };
  const { provisio, service } = await startHost(
    { a: { deleteFirst: true, find: undefined }, c: {} },
    { resources },
  );
  await provisio.create('things', ada);
  service.fail({ on: /POST \/a/, when: 'after', as: 'reset' });
  expect((await provisio.update({ account, input: { name: 'eve' } })).status).toBe(
    'needs-attention',
  );
  const { id } = await provisio.delete({ account, target: 'things.c' });
  await provisio.runs.resolve(id, { as: 'adopt', remoteId: 't3' });
  await provisio.update({ account });
  expect(service.held()).toEqual(['a']);
});

test('it frees a shared object that the halted run was holding', async () => {
  const resources = { 'things.a': { shared: () => 'acme' }, 'things.b': {}, 'things.c': fixed };
  const { provisio, service } = await startHost({ ...chain, c: {} }, { resources });
  await provisio.create('things', ada);
  service.fail({
    on: /PATCH \/b/,
    when: 'before',
    as: () => (refuse(service, /PATCH \/a/), { status: 400 }),
  });
  expect((await provisio.update({ account, input: { note: 'new' } })).status).toBe(
    'needs-attention',
  );
  await provisio.delete({ account, target: 'things.c' });
  expect((await provisio.create('things.a', { ...ada, account: 'u-2' })).status).toBe('succeeded');
});

test('it finishes a halted delete, whose target then stays deleted', async () => {
  const { provisio, service } = await startHost({ a: {}, b: {}, c: {} });
  await provisio.create('things', ada);
  refuse(service, /DELETE \/a/);
  await provisio.delete({ account, target: 'things.a' });
  await provisio.delete({ account, target: 'things.b' });
  await provisio.update({ account });
  expect(service.held()).toEqual(['c']);
});

test('deleting the last part keeps the account, with its input and its suspension', async () => {
  const { provisio, service } = await startHost({ a: {}, b: {} });
  await provisio.create('things.a', ada);
  await provisio.suspend(ada);
  await provisio.delete({ account, target: 'things.a' });
  await provisio.create('things.b', { account });
  expect(service.objects()).toMatchObject([{ type: 'b', data: { name: 'ada', suspended: true } }]);
});
