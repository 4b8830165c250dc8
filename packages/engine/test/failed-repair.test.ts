import { expect, test } from 'vitest';
import { ada, chain, refuse, startHost } from './fixtures/host.js';

const account = { account: 'u-1' };

/** `a` and `c` are deleted by hand. `b` survives, and can be moved to another `a`. */
async function loseParent({ suspended = false } = {}) {
  const host = await startHost({ ...chain, b: { needs: { a: { resource: 'a', movable: true } } } });
  await host.provisio.create('things.c', ada);
  if (suspended) await host.provisio.suspend(account);
  for (const id of ['t1', 't3']) host.service.things.delete(id);
  return host;
}

test.each([
  ['a later step fails', (service) => refuse(service, /POST \/c/)],
  [
    'the replies to the move are lost',
    (service) => service.fail({ on: /PATCH \/b/, when: 'after', as: 'reset', times: 3 }),
  ],
  ['the move never arrives', (service) => refuse(service, /PATCH \/b/, 500, 3)],
])('a child is not moved back under a missing parent when %s', async (_, fail) => {
  const { provisio, service, compare } = await loseParent();
  fail(service);
  expect(await provisio.repair(account)).toMatchObject({
    status: 'rolled-back',
    leftBehind: [{ resource: 'things.b' }],
  });
  expect([service.held(), service.things.get('t2').parents]).toEqual([['a', 'b'], ['t4']]);

  expect((await provisio.repair(account)).status).toBe('succeeded');
  const { recorded, held } = await compare();
  expect([recorded, service.held()]).toEqual([held, ['a', 'b', 'c']]);
});

test('the new parent is removed when nothing was moved under it', async () => {
  const { provisio, service } = await loseParent();
  refuse(service, /PATCH \/b/);
  expect([(await provisio.repair(account)).status, service.held()]).toEqual(['rolled-back', ['b']]);
});

test('a new parent that stays is suspended to match its account', async () => {
  const { provisio, service } = await loseParent({ suspended: true });
  refuse(service, /POST \/c/);
  expect((await provisio.repair(account)).status).toBe('rolled-back');
  expect(service.objects().map(({ data }) => data.suspended)).toEqual([true, true]);
});
