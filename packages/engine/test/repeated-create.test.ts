import { expect, test } from 'vitest';
import { chain, startHost } from './fixtures/host.js';

const account = 'u-1';
const summaryOf = (service) =>
  service
    .objects()
    .map(({ type, data }) => [type, data.name, data.note].filter(Boolean).join(' '))
    .sort();
const byCompany = {
  shared: ({ account }) => account.input.company,
  input: ({ account }) => ({ name: account.input.company }),
};

const second = { name: 'eve', note: 'new', company: 'zeta', items: ['y', 'z'], paid: false };
test.each([
  ['the same patch', second],
  ['an empty patch', {}],
  ['no patch', undefined],
])('an update with %s applies the input that a repeated create stored', async (_, input) => {
  const resources = {
    'things.a': byCompany,
    'things.b': {},
    'things.c': {
      each: ({ account }) => account.input.items,
      input: ({ item }) => ({ name: item }),
    },
    'things.paid': { when: ({ account }) => account.input.paid },
    'things.noted': { input: ({ account }) => ({ name: 'fixed', note: account.input.note }) },
  };
  const definitions = { ...chain, paid: {}, noted: {} };
  const { provisio, service, compare } = await startHost(definitions, { resources });
  const first = { name: 'ada', note: 'old', company: 'acme', items: ['x', 'y'], paid: true };
  await provisio.create('things', { account, input: first });
  service.requests.length = 0;
  await provisio.create('things', { account, input: second });
  expect(service.writes()).toEqual(['POST c']);

  expect((await provisio.update({ account, input })).status).toBe('succeeded');
  expect(summaryOf(service)).toEqual(['a zeta', 'b eve new', 'c y', 'c z', 'noted fixed new']);
  const { recorded, held } = await compare();
  expect(recorded).toEqual(held);
});

test('an update names the stored input that it cannot apply', async () => {
  const { provisio } = await startHost({ a: { update: undefined } });
  for (const note of ['old', 'new'])
    await provisio.create('things', { account, input: { name: 'ada', note } });
  await expect(provisio.update({ account })).rejects.toThrow(/things.a cannot change \(note\)/);
  expect((await provisio.update({ account, input: { note: 'old' } })).status).toBe('succeeded');
});

test("a repeated create never puts one company's shared object under another's", async () => {
  const resources = { 'things.a': byCompany, 'things.b': byCompany };
  const { provisio, service } = await startHost(chain, { resources });
  await provisio.create('things.a', { account, input: { company: 'acme' } });
  const zeta = { account, input: { company: 'zeta' } };
  const run = await provisio.create('things.b', zeta);
  expect((await provisio.create('things.b', { ...zeta, account: 'u-2' })).status).toBe('succeeded');
  expect(run.error.message).toMatch(/Update the account first/);

  await provisio.update(zeta);
  expect((await provisio.create('things.b', zeta)).status).toBe('succeeded');
  expect(summaryOf(service)).toEqual(['a zeta', 'b zeta']);
});
