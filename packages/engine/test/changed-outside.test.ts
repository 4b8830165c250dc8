// What changes with no run: by hand at the service, or in the config.
import { expect, test } from 'vitest';
import { ada, startHost } from './fixtures/host.js';

const { account } = ada;
const only = (service, type) => [...service.things.values()].find((each) => each.type === type);

async function leaveSharedBehind() {
  const shared = {
    shared: () => 'all',
    input: ({ account }) => ({ name: 'all', note: account.input.note }),
  };
  const host = await startHost(
    { a: { delete: { impossible: 'No such call.' }, settleMs: 0 } },
    { resources: { 'things.a': shared } },
  );
  await host.provisio.create('things.a', { account, input: { note: 'old' } });
  await host.provisio.delete({ account });
  return host;
}

test('a shared object that was left behind and then removed by hand is made again', async () => {
  const { provisio, service, compare } = await leaveSharedBehind();
  service.things.clear();
  expect((await provisio.create('things.a', { account: 'u-2', input: {} })).status).toBe(
    'succeeded',
  );
  expect(await compare()).toEqual({ recorded: ['t2'], held: ['t2'] });
});

test.for([
  ['the next account asks for', { note: 'new' }, 'old'],
  ['was changed by hand', { note: 'old' }, 'by hand'],
])(
  'a shared object that was left behind is brought up to date with what %s',
  async ([, input, note]) => {
    const { provisio, service } = await leaveSharedBehind();
    only(service, 'a').note = note;
    await provisio.create('things.a', { account: 'u-2', input });
    expect(service.writes()).toEqual(['POST a', 'PATCH a']);
    expect(only(service, 'a').note).toBe(input.note);
  },
);

test('a suspension that was lifted by hand outlasts an update as drift, and suspend puts it back', async () => {
  const { provisio, service } = await startHost({ a: {}, b: {} });
  await provisio.create('things', ada);
  await provisio.suspend({ account });
  only(service, 'a').suspended = false;
  await provisio.update({ account, input: { note: 'new' } });

  expect((await provisio.drift({ account })).resources).toEqual([
    {
      resource: 'things.a',
      status: 'changed',
      changes: [{ field: 'suspended', from: true, to: false }],
    },
    { resource: 'things.b', status: 'in-step' },
  ]);
  const before = service.writes().length;
  await provisio.suspend({ account });
  expect(service.writes().slice(before)).toEqual(['PATCH a']);
  expect(only(service, 'a').suspended).toBe(true);
});

async function deploying(...configs) {
  const { provisio, service, open } = await startHost(
    { a: {}, b: {} },
    { resources: configs.shift() },
  );
  await provisio.create('things', ada);
  let engine = provisio;
  for (const resources of configs) {
    await engine.close();
    engine = await open({ resources });
  }
  return { provisio: engine, service };
}

const both = (options) => ({ 'things.a': options, 'things.b': {} });

test('an object is kept if its resource had retain while it was there, with no update in between', async () => {
  const { provisio, service } = await deploying(both({}), both({ retain: true }), {
    'things.b': {},
  });
  const { leftBehind } = await provisio.update({ account });
  expect(leftBehind).toMatchObject([{ resource: 'things.a' }]);
  expect(service.held()).toEqual(['a', 'b']);
});

test('an object that is made after retain has left the config is not kept', async () => {
  const { provisio, service } = await deploying(both({}), both({ retain: true }), both({}));
  await provisio.create('things.a', { account: 'u-2', input: { name: 'later' } });
  for (const id of [account, 'u-2']) await provisio.delete({ account: id });
  expect([...service.things.values()]).toMatchObject([{ type: 'a', name: 'ada' }]);
});

test('retain: false takes retain back, but not for an adopted object', async () => {
  const { provisio, service } = await deploying(both({ retain: true }), both({ retain: false }));
  const { id: remoteId } = service.plant('a', { name: 'theirs' });
  await provisio.adopt({
    account: 'u-2',
    resource: 'things.a',
    remoteId,
    input: { name: 'theirs' },
  });
  await provisio.update({ account: 'u-2' });
  for (const id of [account, 'u-2']) await provisio.delete({ account: id });
  expect([...service.things.keys()]).toEqual([remoteId]);
});
