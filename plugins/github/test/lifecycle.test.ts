import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startGitHubStandIn } from '../src/fake/index.js';
import { connect } from './connect.js';
import { startEmulate } from './emulate-server.js';

describe.each([
  ['the stand-in', () => startGitHubStandIn()],
  ['emulate', () => startEmulate()],
])('on %s', (_, start) => {
  let service;
  beforeAll(async () => {
    service = await start();
  });
  afterAll(() => service.close());

  async function expectLifecycle(object, is, first, second) {
    expect(await object.find()).toEqual({ is: 'absent' });
    const made = await object.create();
    expect(made).toMatchObject(first);
    expect(await object.find()).toEqual({ is, state: made });
    expect(await object.read()).toEqual(made);
    expect(await object.update(second)).toMatchObject({ ...second, id: made.id });
    expect(await object.read()).toEqual(object.state);
    expect(await object.update(first)).toEqual(made);
    await object.delete();
    await object.delete();
    expect(await object.read()).toBeUndefined();
    expect(await object.find()).toEqual({ is: 'absent' });
    await expect(object.update(first)).rejects.toMatchObject({ code: 'gone' });
  }

  test.each([
    ['membership', 'present', { username: 'ada' }, { username: 'ada', role: 'admin' }],
    ['team', 'ours', { name: 'R&D / ../x?' }, { name: 'Lab', description: 'A', privacy: 'secret' }],
    ['repository', 'ours', { name: 'loom' }, { name: 'mill', description: '"', private: false }],
  ])('a %s is made, found, changed, changed back and deleted', async (type, is, first, second) => {
    await expectLifecycle(connect(service.config)(type, first), is, first, second);
  });

  test('a team-membership is made, found, changed, changed back and deleted', async () => {
    const object = connect(service.config);
    const needs = {
      team: await object('team', { name: 'Compilers' }, { key: 'team' }).create(),
      membership: await object('membership', { username: 'grace' }).create(),
    };
    const place = object('team-membership', {}, { needs });
    await expectLifecycle(place, 'present', { role: 'member' }, { role: 'maintainer' });
  });

  test.each(['team', 'repository'])(
    "someone else's %s is foreign, and can be adopted",
    async (type) => {
      const object = connect(service.config);
      const state = await object(type, { name: 'taken' }, { key: 'other' }).create();
      const ours = object(type, { name: 'taken' });
      expect(await ours.find()).toEqual({ is: 'foreign', state });
      expect(await ours.adopt(state.id)).toEqual(state);
      if (type === 'repository')
        await expect(ours.create()).rejects.toMatchObject({ code: 'conflict' });
    },
  );
});
