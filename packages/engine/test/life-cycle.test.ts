import { expect, test } from 'vitest';
import { ada, chain, startHost } from './fixtures/host.js';

test('takes an account from creation through every change to deletion', async () => {
  const { provisio, service } = await startHost(chain);
  const { account } = ada;
  const writesOf = async (operation) => {
    const before = service.writes().length;
    expect(await operation()).toMatchObject({ status: 'succeeded', error: undefined });
    return service.writes().slice(before).join(', ');
  };

  expect(await writesOf(() => provisio.create('things.c', ada))).toBe('POST a, POST b, POST c');
  expect(await writesOf(() => provisio.create('things', ada))).toBe('');
  expect(await writesOf(() => provisio.update({ account }))).toBe('');
  expect(await writesOf(() => provisio.update({ account, input: { note: 'hi' } }))).toBe(
    'PATCH a, PATCH b, PATCH c',
  );
  expect(await writesOf(() => provisio.update({ account, input: { name: 'eve' } }))).toBe(
    'POST a, POST b, POST c, DELETE c, DELETE b, DELETE a',
  );
  expect(await writesOf(() => provisio.suspend({ account }))).toBe('PATCH c, PATCH b, PATCH a');
  expect((await provisio.account(account)).status).toBe('suspended');
  expect(await writesOf(() => provisio.resume({ account }))).toBe('PATCH a, PATCH b, PATCH c');
  expect(await writesOf(() => provisio.delete({ account, target: 'things.b' }))).toBe(
    'DELETE c, DELETE b',
  );
  expect(await writesOf(() => provisio.update({ account }))).toBe('');
  expect(await writesOf(() => provisio.delete({ account }))).toBe('DELETE a');
  expect(await provisio.account(account)).toMatchObject({ status: 'deleted', resources: {} });
  expect(service.held()).toEqual([]);
});

test('recovers a lost reply, and rolls back a later refusal', async () => {
  const { provisio, service } = await startHost(chain);
  const lost = service.fail({ on: /POST \/b/, when: 'after', as: 'reset' });
  const refused = service.fail({ on: /POST \/c/, when: 'before', as: { status: 400, json: {} } });
  const run = await provisio.create('things', ada);
  expect([lost.fired, refused.fired]).toEqual([1, 1]);
  expect(run).toMatchObject({ status: 'rolled-back', error: { step: 'things::create-c' } });
  expect(service.writes()).toEqual(['POST a', 'POST b', 'POST c', 'DELETE b', 'DELETE a']);
  expect(await provisio.runs.get(run.id)).toMatchObject({ status: run.status, steps: run.steps });
});

test('shares one object among accounts that come and go at once, on the embedded database too', async () => {
  const { provisio, open, service } = await startHost(chain, {
    resources: { 'things.a': { shared: () => 'acme' }, 'things.b': {} },
  });
  for (const engine of [provisio, await open({ database: 'memory://' })]) {
    const accounts = ['u-1', 'u-2', 'u-3'];
    await Promise.all(accounts.map((account) => engine.create('things', { ...ada, account })));
    expect(service.held()).toEqual(['a', 'b', 'b', 'b']);
    await Promise.all(accounts.map((account) => engine.delete({ account })));
    expect(service.held()).toEqual([]);
  }
});
