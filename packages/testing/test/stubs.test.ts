import { defineProvider, z } from '@provisio/core';
import { createProvisio } from '@provisio/engine';
import { createDatabase, eventually } from '@provisio/test-support';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createStubs, manualClock } from '../src/index.js';
import { crmWith } from './crm.js';

const untouchable = () => expect.unreachable('The real method was called.');
const mail = defineProvider({
  id: 'mail',
  actions: (action) => ({
    welcome: action({ input: z.object({}), run: untouchable, compensate: untouchable }),
  }),
});

let database;
beforeAll(async () => void (database = await createDatabase()));
afterAll(() => database.drop());

async function startHost() {
  const stubs = createStubs({ crm: crmWith(), shop: crmWith(), mail });
  const clock = manualClock();
  const provisio = await createProvisio({
    database: database.url,
    container: stubs.container,
    clock,
    providers: { crm: {}, shop: {}, mail: {} },
    resources: {
      'shop.contact': {
        needs: { crm: 'crm.contact', mail: 'mail.welcome' },
        input: ({ needs }) => ({ name: needs.crm.id }),
      },
      'mail.welcome': { needs: { crm: 'crm.contact' } },
    },
    retry: { minDelayMs: 3_600_000, maxDelayMs: 3_600_000 },
  });
  onTestFinished(() => provisio.close());
  return { stubs, clock, provisio };
}

test("stubs need no credentials, and record an account's whole life in order", async () => {
  const { stubs, provisio } = await startHost();
  stubs.answer('crm::create-contact', ({ input }) => ({ id: `id-of-${input.name}` }));
  const account = 'life';
  await provisio.create('shop.contact', { account, input: { name: 'Ada', title: 'Analyst' } });
  await provisio.update({ account, input: { title: null } });
  const { resources } = await provisio.account(account);
  expect(resources['crm.contact'].state).toEqual({ id: 'id-of-Ada', name: 'Ada' });
  await provisio.delete({ account });

  expect(stubs.calls[2].input).toEqual({ name: 'id-of-Ada' });
  expect(stubs.steps).toEqual([
    'crm::create-contact',
    'mail::welcome',
    'shop::create-contact',
    'crm::update-contact',
    'shop::delete-contact',
    'crm::delete-contact',
  ]);
});

test('a failed step is rolled back, and a failed compensation halts the run', async () => {
  const { stubs, provisio } = await startHost();
  const failures = [stubs.fail('shop::create-contact'), stubs.fail('mail::compensate-welcome')];
  const run = await provisio.create('shop.contact', { account: 'halt', input: { name: 'Ada' } });
  expect(run.status).toBe('needs-attention');
  expect(failures.map(({ fired }) => fired)).toEqual([1, 1]);
  expect((await provisio.runs.retry(run.id)).status).toBe('rolled-back');
  expect(stubs.steps.slice(-2)).toEqual(['mail::compensate-welcome', 'crm::delete-contact']);
});

test('a back-off lasts until the clock is moved', async () => {
  const { stubs, clock, provisio } = await startHost();
  stubs.fail('crm::create-contact', { as: 'try-later' });
  const request = { account: 'later', input: { name: 'Ada' }, wait: false };
  const { id } = await provisio.create('crm.contact', request);
  await eventually(async () => {
    expect((await provisio.runs.get(id)).steps[0].status).toBe('sleeping');
    return true;
  });
  expect(stubs.calls).toHaveLength(1);
  clock.advance(3_600_000);
  expect((await provisio.runs.wait(id)).status).toBe('succeeded');
  expect(stubs.calls).toHaveLength(2);
});

test("a stub keeps its plugin's input schema, and refuses a step that it does not have", async () => {
  const { stubs, provisio } = await startHost();
  await expect(provisio.create('crm.contact', { account: 'x', input: {} })).rejects.toThrow(/name/);
  expect(() => stubs.fail('crm::create-contcat')).toThrow('Did you mean "crm::create-contact"');
});

test('a manual clock calls what is due, earliest first, and nothing that was cancelled', () => {
  const clock = manualClock(0);
  const called = vi.fn();
  for (const time of [20, 10, 31]) clock.schedule(time, () => called(time));
  clock.schedule(15, () => called(15))();
  clock.advance(30);
  expect(called.mock.calls).toEqual([[10], [20]]);
  expect(() => clock.advance(-1)).toThrow(RangeError);
});
