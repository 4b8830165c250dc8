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
  expect(await call('user', 'update', { state: renamed })).toEqual(states.user);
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
  expect(await outcomeOf(call('user', 'find'))).toBe('try-later');
  expect(await call('user', 'find')).toMatchObject({ is: 'ours' });
});

it("adopts neither another customer's user nor another user's role", async () => {
  const { google, call } = await withUser();
  google.plantCustomer('other.example', { managedBy: 'this-reseller' });
  const id = google.plantUser('bo@other.example', { isAdmin: true });
  await expect(call('user', 'readById', { id })).rejects.toThrow(/not a user of/);
  await expect(call('admin', 'readById', { id })).rejects.toThrow(/not the user/);
});

it('passes on a refusal to remove the only admin', async () => {
  const { call, create, held } = await withUser({ protectLastAdmin: true });
  await create('admin');
  expect(await outcomeOf(call('admin', 'delete'))).toBe('refused');
  expect(held('admin')).toHaveLength(1);
});
