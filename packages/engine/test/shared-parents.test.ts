import { eventually } from '@provisio/test-support';
import { expect, test } from 'vitest';
import { chain, refuse, startHost } from './fixtures/host.js';

const shared = { shared: () => 'acme', input: () => ({ name: 'acme' }) };
const movable = { needs: { a: { resource: 'a', movable: true } } };

/** Accounts that share `a` and its child `b`, each with a `c` of its own. `a` is deleted by hand. */
async function loseParent(accounts, { b = {}, host = {} } = {}) {
  const resources = { 'things.a': shared, 'things.b': { ...shared, ...host } };
  const started = await startHost({ ...chain, b: { ...chain.b, ...b } }, { resources });
  const { provisio, service } = started;
  for (const account of accounts)
    await provisio.create('things.c', { account, input: { name: account } });
  service.things.delete('t1');
  const statusesOf = async (operation, which = accounts) => {
    const statuses = [];
    for (const account of which) statuses.push((await provisio[operation]({ account })).status);
    return statuses;
  };
  const parentless = () =>
    service.objects().filter(({ data }) => data.parents.some((id) => !service.things.has(id)));
  return { ...started, statusesOf, parentless };
}
const both = ['u-1', 'u-2'];
const succeeded = ['succeeded', 'succeeded'];

test('a shared child that outlived its parent is replaced once, and goes after its last user', async () => {
  const { provisio, service, compare, statusesOf, parentless } = await loseParent(both);
  const plan = await provisio.plan.repair({ account: 'u-1' });
  expect(plan.steps.slice(0, 2).map(({ action }) => action)).toEqual(['create', 'replace']);
  expect(await statusesOf('repair', ['u-1'])).toEqual(['succeeded']);
  expect(service.held()).toEqual(['a', 'b', 'b', 'c', 'c']);
  expect(await statusesOf('repair', ['u-2'])).toEqual(['succeeded']);
  expect([service.held(), parentless()]).toEqual([['a', 'b', 'c', 'c'], []]);
  const { recorded, held } = await compare();
  expect(recorded).toEqual(held);
});

test('accounts that repair at once agree on one new child', async () => {
  const { provisio, service, parentless } = await loseParent(both);
  const runs = await Promise.all(both.map((account) => provisio.repair({ account })));
  expect(runs.map(({ status }) => status)).toEqual(succeeded);
  expect([service.held(), parentless()]).toEqual([['a', 'b', 'c', 'c'], []]);
});

test('an account that is deleted unrepaired takes the old child along', async () => {
  const { service, statusesOf } = await loseParent(both);
  expect(await statusesOf('repair', ['u-1'])).toEqual(['succeeded']);
  expect([await statusesOf('delete'), service.held()]).toEqual([succeeded, []]);
});

test('a repair that is rolled back keeps the old child, and the next one replaces it', async () => {
  const { service, statusesOf, parentless } = await loseParent(['u-1']);
  refuse(service, /POST \/c/);
  expect(await statusesOf('repair')).toEqual(['rolled-back']);
  expect([...service.things.keys()]).toEqual(['t2', 't3']);
  expect(await statusesOf('repair')).toEqual(['succeeded']);
  expect([service.held(), parentless()]).toEqual([['a', 'b', 'c'], []]);
});

test("a shared child is replaced when an immutable field holds its lost parent's id", async () => {
  const host = { needs: { a: 'things.a' }, input: ({ needs }) => ({ name: needs.a.id }) };
  const { service, statusesOf, parentless } = await loseParent(both, { b: { needs: {} }, host });
  expect(await statusesOf('repair')).toEqual(succeeded);
  expect([service.held(), parentless()]).toEqual([['a', 'b', 'c', 'c'], []]);
});

test('an old child that cannot be deleted stays on record beside the new one', async () => {
  const b = { delete: { impossible: 'No such call.' } };
  const { provisio, compare } = await loseParent(['u-1'], { b });
  expect(await provisio.repair({ account: 'u-1' })).toMatchObject({
    status: 'succeeded',
    leftBehind: [{ resource: 'things.b', remoteId: 't2' }],
  });
  const { recorded, held } = await compare();
  expect(recorded).toEqual(held);
});

test('a child that must be deleted first is replaced only once no other account uses it', async () => {
  const b = { deleteFirst: true };
  const { provisio, service, statusesOf, parentless } = await loseParent(both, { b });
  const { status, error } = await provisio.repair({ account: 'u-1' });
  expect([status, service.held()]).toEqual(['rolled-back', ['b', 'c', 'c']]);
  expect(error.message).toMatch(/other accounts use it/);
  await provisio.delete({ account: 'u-2', target: 'things.b' });
  expect(await statusesOf('repair', ['u-1'])).toEqual(['succeeded']);
  expect([service.held(), parentless()]).toEqual([['a', 'b', 'c'], []]);
});

test('a movable child is moved, and every account can be repaired', async () => {
  const { service, statusesOf, parentless } = await loseParent(both, { b: movable });
  expect(await statusesOf('repair')).toEqual(succeeded);
  expect(service.writes().slice(4)).toEqual(['POST a', 'PATCH b']);
  expect(parentless()).toEqual([]);
  expect([await statusesOf('delete'), service.held()]).toEqual([succeeded, []]);
});

test("a moved child's new parent outlives the account that made it", async () => {
  const { service, statusesOf } = await loseParent(both, { b: movable });
  await statusesOf('repair', ['u-1']);
  expect(await statusesOf('delete', ['u-1'])).toEqual(['succeeded']);
  expect(service.held()).toEqual(['a', 'b', 'c']);
  expect([await statusesOf('delete', ['u-2']), service.held()]).toEqual([['succeeded'], []]);
});

test.each([
  ['made first', {}],
  ['deleted first', { deleteFirst: true }],
])('a shared grandchild follows a child that is %s', async (_, b) => {
  const resources = { 'things.a': shared, 'things.b': shared, 'things.c': shared };
  const definitions = { ...chain, b: { ...chain.b, ...b } };
  const { provisio, service } = await startHost(definitions, { resources });
  await provisio.create('things.c', { account: 'u-1' });
  service.things.delete('t1');
  expect((await provisio.plan.repair({ account: 'u-1' })).steps).toHaveLength(5);
  expect((await provisio.repair({ account: 'u-1' })).status).toBe('succeeded');
  expect(service.objects().map(({ data }) => data.parents)).toEqual([[], ['t4'], ['t5']]);
});

test('a shared child is still not replaced for one account that moves to another parent', async () => {
  const byCompany = { ...shared, shared: ({ account }) => account.input.company };
  const resources = { 'things.a': byCompany, 'things.b': shared };
  const { provisio } = await startHost(chain, { resources });
  await provisio.create('things.b', { account: 'u-1', input: { company: 'acme' } });
  const moving = provisio.update({ account: 'u-1', input: { company: 'zeta' } });
  await expect(moving).rejects.toThrow(/which is shared/);
});

test('a delete lets go of a new parent that another account gave it as the delete began', async () => {
  const { provisio, service, sql } = await loseParent(both, { b: movable });
  // The delete has read the account, and its first commit waits for this lock on its own record.
  const locking = await sql.reserve();
  await locking`begin`;
  await locking`select from provisio.resources where account_id = 'u-2' for update`;
  const deletion = provisio.delete({ account: 'u-2' });
  await eventually(
    async () =>
      (
        await sql`select from pg_locks l join pg_stat_activity a using (pid)
    where not granted and a.datname = current_database()`
      ).length > 0,
  );
  await provisio.repair({ account: 'u-1' });
  await locking`commit`;
  locking.release();

  expect((await deletion).status).toBe('succeeded');
  await provisio.delete({ account: 'u-1' });
  expect(service.held()).toEqual([]);
});
