import { expect, it } from 'vitest';
import { account, connect, outcomeOf } from './connect.js';

const email = `${account.username}@${account.domain}`;

async function withUser(options = {}) {
  const world = await connect(options);
  await world.create('customer', 'user');
  return world;
}

it('does not claim a user who has the address, or has it as an alias', async () => {
  const { google, call, create } = await connect();
  await create('customer');
  const id = google.plantUser(email);
  expect(await outcomeOf(call('user', 'create'))).toBe('conflict');
  expect(await call('user', 'find')).toMatchObject({ is: 'foreign', state: { id } });
  google.change({ type: 'user', id }, { primaryEmail: `bo@${account.domain}`, aliases: [email] });
  expect(await call('user', 'find')).toEqual({ is: 'foreign' });
});

it('gives each user a random password when the input has none', async () => {
  const { call, create, sent } = await connect();
  await create('customer');
  for (const username of ['one', "o'two"]) {
    await call('user', 'create', { input: { username, initialPassword: undefined } });
  }
  const [first, second] = sent(/^POST .*users$/).map(({ json }) => json.password);
  expect(first).not.toBe(second);
});

it('renames a user and back, keeping their id, marker and password', async () => {
  const { call, held, states, sent } = await withUser();
  const input = { username: 'countess', familyName: 'King' };
  const renamed = await call('user', 'update', { input });
  expect(held('user')).toMatchObject([
    { id: renamed.id, primaryEmail: `countess@${account.domain}`, name: { familyName: 'King' } },
  ]);
  expect(await call('user', 'update', { state: renamed, previous: input })).toEqual(states.user);
  expect(await call('user', 'find')).toMatchObject({ is: 'ours' });
  expect(sent(/^PUT/).map(({ json }) => json.password)).toEqual([undefined, undefined]);
});

it('believes a 409 on an update only if the update did not take effect', async () => {
  const { google, call } = await withUser({ conflictOnUpdate: true });
  const state = await call('user', 'update', { input: { givenName: 'Augusta' } });
  expect(state.givenName).toBe('Augusta');
  google.plantUser(`taken@${account.domain}`);
  const renaming = call('user', 'update', { input: { username: 'taken' } });
  expect(await outcomeOf(renaming)).toBe('conflict');
});

it('suspends and resumes', async () => {
  const { call, held, states } = await withUser();
  expect(await call('user', 'suspend')).toEqual({ ...states.user, suspended: true });
  expect(held('user')).toMatchObject([{ suspended: true }]);
  expect(await call('user', 'resume')).toEqual(states.user);
});

it('waits to promote or delete a user whose creation is not complete', async () => {
  const { call, held } = await withUser({ lag: { userWrites: 2 } });
  expect(await outcomeOf(call('admin', 'create'))).toBe('not-yet');
  expect(await outcomeOf(call('user', 'delete'))).toBe('not-yet');
  expect(held('user')).toMatchObject([{ isAdmin: false }]);
  await call('user', 'delete');
  expect(held('user')).toEqual([]);
});

it('doubts a 404 for a new user, and believes it for an old one', async () => {
  const world = await withUser({ lag: { userReads: 2 } });
  const config = { ...world.config, lagMs: 3_600_000 };
  expect(await outcomeOf(world.call('user', 'read', { config }))).toBe('not-yet');
  const state = { ...world.states.user, createdAt: '2020-01-01T00:00:00.000Z' };
  expect(await outcomeOf(world.call('user', 'read', { config, state }))).toBe('gone');
});

it('looks again when a new user reads as 403', async () => {
  const { call } = await withUser({ lag: { userReads: 1, userReadStatus: 403 } });
  expect(await outcomeOf(call('user', 'find'))).toBe('not-yet');
  expect(await call('user', 'find')).toMatchObject({ is: 'ours' });
});

it("adopts neither another customer's user nor another user's role", async () => {
  const { google, call } = await withUser();
  google.plantCustomer('other.example', { managedBy: 'this-reseller' });
  const id = google.plantUser('bo@other.example', { isAdmin: true });
  await expect(call('user', 'readById', { id })).rejects.toThrow(/not a user of/);
  await expect(call('admin', 'readById', { id })).rejects.toThrow(/not the user/);
});

it('keeps the only admin who can sign in, and removes one of two', async () => {
  const { google, call, create, held } = await withUser({ pageSize: 1 });
  await create('admin');
  const id = google.plantUser(`bo@${account.domain}`, { isAdmin: true, suspended: true });
  for (const name of ['admin', 'user'])
    expect((await call(name, 'delete')).kept).toMatch(/only super/);
  expect(held('admin')).toHaveLength(2);
  google.change({ type: 'user', id }, { suspended: false });
  for (const name of ['admin', 'user']) await call(name, 'delete');
  expect(held('user')).toMatchObject([{ id }]);
});

it("does not undo the customer's own rename, in an update or a repair", async () => {
  const { google, call, held, states } = await withUser();
  const primaryEmail = `countess@${account.domain}`;
  const name = { givenName: 'Augusta', familyName: 'Byron' };
  google.change({ type: 'user', id: states.user.id }, { primaryEmail, name });
  await call('user', 'update', { input: { familyName: 'King' } });
  expect(held('user')).toMatchObject([{ primaryEmail, name: { ...name, familyName: 'King' } }]);
  await call('user', 'update', { purpose: 'repair' });
  expect(held('user')).toMatchObject([{ primaryEmail, name: { givenName: 'Ada' } }]);
});

it("lets the customer's contact set the password of a user who was given none", async () => {
  const { call, create, held } = await connect();
  await create('customer');
  await call('user', 'create', { input: { initialPassword: undefined } });
  expect(held('user')).toMatchObject([{ recoveryEmail: account.alternateEmail }]);
});

it('changes the recovery address that it set, and not one that the user chose', async () => {
  const { google, call, held, states } = await withUser();
  const [first, second] = [
    { recoveryEmail: 'a@mail.example' },
    { recoveryEmail: 'b@mail.example' },
  ];
  await call('user', 'update', { input: first });
  expect(held('user')).toMatchObject([first]);
  google.change({ type: 'user', id: states.user.id }, { recoveryEmail: 'mine@mail.example' });
  await call('user', 'update', { input: second, previous: first });
  expect(held('user')).toMatchObject([{ recoveryEmail: 'mine@mail.example' }]);
});

it("reaches no other customer through a domain, a group's id or a user's id", async () => {
  const { google, call, states } = await withUser();
  const id = google.plantCustomer('other.example', {
    managedBy: 'this-reseller',
    domainVerified: true,
  });
  const userId = google.plantUser('bo@other.example');
  const group = { email: 'all@other.example', name: 'All' };
  const needs = { customer: { ...states.customer, id, domain: 'other.example' } };
  const { id: groupId } = await call('group', 'create', { input: group, needs });
  const before = google.objects();
  for (const [name, input] of [
    ['user', { emailDomain: 'other.example' }],
    ['group', { ...group, email: 'sales@other.example' }],
    ['member', { groupId, email }],
    ['alias', { userId, email: 'boss@other.example' }],
  ]) {
    await expect(call(name, 'create', { input })).rejects.toThrow(/not a (domain|user) of/);
  }
  expect(google.objects()).toEqual(before);
});

it('names the scope that groups need, where the first three alone are delegated', async () => {
  const names = ['apps.order', 'siteverification', 'admin.directory.user'];
  const delegatedScopes = names.map((name) => `https://www.googleapis.com/auth/${name}`);
  const { call } = await withUser({ delegatedScopes });
  const input = { email: `sales@${account.domain}`, name: 'Sales' };
  await expect(call('group', 'create', { input })).rejects.toThrow(
    /admin.directory.group.*extraScopes/,
  );
});
