import { describe, expect, onTestFinished, test } from 'vitest';
import { startScimStandIn } from '../src/fake/index.js';
import { connect } from './connect.js';
import { startScimmy } from './scimmy-server.js';

const ada = {
  userName: 'ada@example.com',
  givenName: 'Ada',
  familyName: 'Lovelace',
  email: 'ada@example.com',
  title: 'Analyst',
  department: 'Engines',
};

describe.each([
  ['the stand-in', () => startScimStandIn(), {}],
  ['a stand-in that answers PATCH with 204', () => startScimStandIn({ patchStatus: 204 }), {}],
  ['a stand-in without PATCH', () => startScimStandIn({ patch: false }), {}],
  [
    'a stand-in that lists no members',
    () => startScimStandIn({ listsMembers: false, paging: 'cursor' }),
    { listsMembers: false, paging: 'cursor' },
  ],
  ['SCIMMY with PATCH', startScimmy, {}],
  ['SCIMMY with PUT', startScimmy, { updateWith: 'PUT' }],
])('on %s', (_, start, options) => {
  async function setUp() {
    const service = await start();
    onTestFinished(() => service.close());
    return { service, object: connect({ ...service.config, ...options }) };
  }

  test('a user is made, found, changed, suspended, resumed and deleted', async () => {
    const { service, object } = await setUp();
    const user = object('user', ada);
    expect(await user.find()).toEqual({ is: 'absent' });
    const made = await user.create();
    expect(made).toEqual({ ...ada, id: expect.any(String), active: true });
    expect(await user.find()).toEqual({ is: 'ours', state: made });
    expect(await user.adopt(made.id)).toEqual(made);

    const fewer = { userName: 'countess', givenName: 'Augusta', timezone: 'Europe/London' };
    expect(await user.update(fewer)).toEqual({ ...fewer, id: made.id, active: true });
    expect(await user.read()).toEqual(user.state);
    expect(await user.update(ada)).toEqual(made);

    await user.suspend();
    await user.update({ ...ada, email: 'new@example.com' });
    expect(service.objects()).toMatchObject([
      { data: { active: false, emails: [{ value: 'new@example.com' }] } },
    ]);
    expect(await user.resume()).toMatchObject({ active: true });

    expect(await user.delete()).toBeUndefined();
    expect(await user.delete()).toBeUndefined();
    expect(await user.read()).toBeUndefined();
    expect(service.objects()).toEqual([]);
  });

  test('a taken userName is a conflict, and its holder is foreign', async () => {
    const { object } = await setUp();
    await object('user', ada, { key: 'other' }).create();
    const user = object('user', ada);
    await expect(user.create()).rejects.toMatchObject({ code: 'conflict' });
    expect(await user.find()).toMatchObject({ is: 'foreign' });
  });

  test.each(['x" or userName pr or userName eq "y', 'back\\slash', 'a&b=c #+%', 'two\nlines'])(
    'the userName %j finds its own user and no other',
    async (userName) => {
      const { object } = await setUp();
      await object('user', ada, { key: 'other' }).create();
      const user = object('user', { userName });
      expect(await user.find()).toEqual({ is: 'absent' });
      const state = await user.create();
      expect(await user.find()).toEqual({ is: 'ours', state });
    },
  );

  test('members come and go, and the group is renamed, without touching the others', async () => {
    const { service, object } = await setUp();
    const group = object('group', { displayName: 'Engines' });
    await group.create();
    expect(await group.find()).toEqual({ is: 'ours', state: group.state });
    const join = async (userName) => {
      const user = await object('user', { userName }, { key: userName }).create();
      const membership = object('membership', {}, { needs: { user, group: group.state } });
      expect(await membership.find()).toEqual({ is: 'absent' });
      await membership.create();
      return membership;
    };
    const [first, second] = [await join('ada'), await join('grace')];
    const members = () => service.objects().filter(({ type }) => type === 'membership');

    expect(await group.update({ displayName: 'Looms' })).toMatchObject({ displayName: 'Looms' });
    expect(await first.find()).toEqual({ is: 'present', state: first.state });
    expect(await first.adopt(first.state.id)).toEqual(first.state);
    await first.delete();
    await first.delete();
    expect(await first.read()).toBeUndefined();
    expect(members()).toMatchObject([{ id: second.state.id }]);
    await second.delete();
    await second.delete();
    expect(members()).toEqual([]);

    await group.delete();
    await second.delete();
    expect(await group.read()).toBeUndefined();
  });
});
