import { expect, test } from 'vitest';
import { ada, chain, refuse, startHost } from './fixtures/host.js';

const account = 'u-1';
const rename = { account, input: { name: 'eve' } };

/** An account with an `a`, under which the failure of `x` has made `b`, and `c` under that. */
async function afterFailure(changes = {}) {
  const host = await startHost(
    { ...chain, x: {}, ...changes },
    {
      resources: {
        'things.b': {
          input: ({ account, failure }) => ({ name: failure.step, note: account.input.note }),
        },
      },
      steps: { 'things::create-x': { onFailure: ['things::create-c'] } },
    },
  );
  const { provisio, service } = host;
  await provisio.create('things.a', ada);
  refuse(service, /POST \/x/);
  await provisio.create('things.x', ada);
  expect(service.held()).toEqual(['a', 'b', 'c']);
  service.requests.length = 0;

  const only = (type) => service.objects().find((each) => each.type === type).data;
  async function expectOneChain() {
    expect(service.held()).toEqual(['a', 'b', 'c']);
    expect(only('b')).toMatchObject({ name: 'things::create-x', parents: [only('a').id] });
    expect(only('c').parents).toEqual([only('b').id]);
    const { recorded, held } = await host.compare();
    expect(recorded).toEqual(held);
  }
  return { ...host, expectOneChain };
}

test.each([
  ['replaced along with its parent', {}],
  ['moved to its new parent', { b: { needs: { a: { resource: 'a', movable: true } } } }],
  ['rebuilt after a parent that is deleted first', { a: { deleteFirst: true } }],
])('what a failure trigger made is %s, each time', async (_, changes) => {
  const { provisio, expectOneChain } = await afterFailure(changes);
  for (const name of ['eve', 'ivy']) {
    const update = { account, input: { name } };
    const plan = await provisio.plan.update(update);
    expect(plan.steps.map(({ resource }) => resource)).toContain('things.b');
    expect((await provisio.update(update)).status).toBe('succeeded');
    await expectOneChain();
  }
});

test('an update that replaces no parent leaves it alone, before and after it has followed one', async () => {
  const { provisio, service } = await afterFailure();
  await provisio.update({ account, input: { note: 'one' } });
  expect(service.writes()).toEqual(['PATCH a']);
  await provisio.update(rename);
  service.requests.length = 0;
  await provisio.update({ account, input: { note: 'two' } });
  await provisio.repair({ account });
  expect(service.writes()).toEqual(['PATCH a']);
});

test('an update that it cannot follow is rolled back', async () => {
  const { provisio, service } = await afterFailure();
  refuse(service, /POST \/c/);
  expect((await provisio.update(rename)).status).toBe('rolled-back');
  expect([...service.things.keys()]).toEqual(['t1', 't2', 't3']);
});

test.each([
  ['its parent', 't1'],
  ['the object itself', 't2'],
])('a repair mends it when %s was deleted by hand', async (_, id) => {
  const { provisio, service, expectOneChain } = await afterFailure();
  service.things.delete(id);
  expect((await provisio.repair({ account })).status).toBe('succeeded');
  await expectOneChain();
});
