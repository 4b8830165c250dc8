// Objects that outlive their use: left behind, borrowed, or missing by one read's word.
import { eventually } from '@provisio/test-support';
import { describe, expect, test } from 'vitest';
import { ada, chain, manualClock, refuse, startHost } from './fixtures/host.js';
import { thing } from './fixtures/things.mjs';

const account = 'u-1';
const undeletable = { delete: { impossible: 'No such call.' } };
const names = (service) => service.objects().map(({ type, data }) => `${type} ${data.name}`);

describe('a left-behind object', () => {
  test('is reused by a replacement, so trying again or going back makes no twin', async () => {
    const { provisio, service } = await startHost({ a: undeletable, b: chain.b });
    await provisio.create('things', ada);
    for (const name of ['eve', 'eve']) {
      refuse(service, /POST \/b/);
      expect((await provisio.update({ account, input: { name } })).status).toBe('rolled-back');
      expect((await provisio.account(account)).resources['things.a']).toMatchObject({
        remoteId: 't1',
        status: 'active',
      });
    }
    for (const name of ['eve', 'ada']) await provisio.update({ account, input: { name } });
    expect(names(service)).toEqual(['a ada', 'a eve', 'b ada']);
  });

  test('is not reused once it has gone from the service', async () => {
    const { provisio, service, compare } = await startHost({ a: undeletable });
    await provisio.create('things', ada);
    await provisio.delete(ada);
    service.things.clear();
    await provisio.create('things', ada);
    expect(await compare()).toEqual({ recorded: ['t2'], held: ['t2'] });
  });

  test('that was suspended is resumed when it is reused', async () => {
    const { provisio, service } = await startHost({ a: undeletable });
    await provisio.create('things', ada);
    await provisio.suspend(ada);
    await provisio.delete(ada);
    await provisio.create('things', ada);
    expect(service.objects()).toMatchObject([{ id: 't1', data: { suspended: false } }]);
  });

  test('that another account has adopted is not deleted by its first', async () => {
    const { provisio, service } = await startHost({ a: {} });
    await provisio.create('things', ada);
    refuse(service, /DELETE/);
    await provisio.runs.resolve((await provisio.delete(ada)).id, { as: 'abandon' });
    await provisio.adopt({ ...ada, account: 'u-2', resource: 'things.a', remoteId: 't1' });
    expect([(await provisio.delete(ada)).status, service.held()]).toEqual(['succeeded', ['a']]);
  });

  test('does not make its successor unwanted when its own parent is deleted', async () => {
    const b = { ...undeletable, create: (context) => thing('b').create({ ...context, needs: {} }) };
    const resources = { 'things.a': { input: () => ada.input }, 'things.b': {} };
    const wired = { ...resources, 'things.b': { needs: { a: 'a' } } };
    const { provisio, open } = await startHost({ a: {}, b }, { resources: wired });
    await provisio.create('things', ada);
    await provisio.update({ account, input: { name: 'eve' } });
    await provisio.close();
    const later = await open({ resources });
    await later.update({ account });
    await later.delete({ account, target: 'things.a' });
    await later.update({ account });
    expect((await later.account(account)).resources['things.b'].status).toBe('active');
  });
});

describe('an item that gets a new key', () => {
  const items = {
    each: ({ account }) => account.input.items,
    input: ({ item }) => ({ name: item.name }),
  };
  const listOf = (...ids) => ({
    account,
    input: { name: 'ada', items: ids.map((id, index) => ({ id, name: 'xy'[index] })) },
  });

  test("takes over the account's own object instead of borrowing and losing it", async () => {
    const find = async ({ http, input }) => {
      const [state] = await http.get('a', { query: { name: input.name } });
      return state ? { is: 'present', state } : { is: 'absent' };
    };
    const { provisio, service } = await startHost(
      { a: { lookFirst: true, ifPresent: 'use', find } },
      { resources: { 'things.a': items } },
    );
    await provisio.create('things', listOf(1));
    await provisio.update(listOf(2));
    expect(service.writes()).toEqual(['POST a']);
    await provisio.delete(ada);
    expect(service.held()).toEqual([]);
  });

  test('keeps its shared object, through a swap and through rollbacks', async () => {
    const resources = {
      'things.a': { ...items, shared: ({ item }) => item.name },
      'things.b': {
        needs: { all: 'a' },
        input: ({ account }) => ({ name: 'b', note: account.input.note }),
      },
    };
    const b = { create: (context) => thing('b').create({ ...context, needs: {} }) };
    const { provisio, service } = await startHost({ a: {}, b }, { resources });
    const held = async () => {
      const entries = Object.entries((await provisio.account(account)).resources);
      return entries
        .map(([name, { state, status }]) => `${name} ${state.name} ${status}`)
        .sort()
        .slice(0, -1);
    };
    await provisio.create('things', listOf(1, 2));
    for (const ids of [
      [2, 1],
      [3, 2],
    ]) {
      const before = await held();
      refuse(service, /PATCH \/b/);
      expect(
        (await provisio.update({ account, input: { ...listOf(...ids).input, note: 'new' } }))
          .status,
      ).toBe('rolled-back');
      expect(await held()).toEqual(before);
      await provisio.update(listOf(...ids));
      expect(await held()).toEqual(
        ids.map((id, index) => `things.a[${id}] ${'xy'[index]} active`).sort(),
      );
    }
    expect(service.writes().filter((write) => write.endsWith(' a'))).toEqual(['POST a', 'POST a']);
  });
});

describe('an object that one read calls missing', () => {
  test('is read again once it has had time to show', async () => {
    const clock = manualClock();
    const { provisio, service } = await startHost({ a: { settleMs: 60_000 } }, { clock });
    await provisio.create('things', ada);
    const lagging = refuse(service, /GET/, 404);
    const repaired = provisio.repair({ account });
    await eventually(() => lagging.fired === 1);
    clock.advance(60_000);
    expect([(await repaired).status, service.writes()]).toEqual(['succeeded', ['POST a']]);
  });

  test.for(['delete', 'repair'])('is not lost track of by a later %s', async (operation) => {
    const { provisio, service, compare } = await startHost({ a: { settleMs: 0 } });
    await provisio.create('things', ada);
    refuse(service, /GET/, 404);
    refuse(service, /POST/);
    expect((await provisio.repair({ account })).status).toBe('rolled-back');
    await provisio[operation]({ account });
    const ids = operation === 'delete' ? [] : ['t1'];
    expect(await compare()).toEqual({ recorded: ids, held: ids });
  });
});
