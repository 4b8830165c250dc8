import { z } from '@provisio/core';
import { describe, expect, test } from 'vitest';
import { ada, chain, refuse, startHost } from './fixtures/host.js';

const account = 'u-1';

async function created(resources, config, input = ada.input) {
  const host = await startHost(resources, config);
  expect((await host.provisio.create('things', { account, input })).status).toBe('succeeded');
  host.service.requests.length = 0;
  return host;
}

/** Each resource takes its input from the account's field of the same name. */
const separately = (...types) => ({
  resources: Object.fromEntries(
    types.map((type) => [`things.${type}`, { input: ({ account }) => account.input[type] }]),
  ),
});
const apart = { a: { name: 'a' }, b: { name: 'b', note: 'old' }, c: { name: 'c' } };

describe('an update', () => {
  test('touches only what changed, and the dependents that the change reaches', async () => {
    const { resources } = separately('a', 'b');
    resources['things.c'] = { input: ({ needs }) => ({ name: 'c', note: needs.b.note }) };
    const { provisio, service } = await created(chain, { resources }, apart);
    await provisio.update({ account, input: { a: { note: 'new' } } });
    await provisio.update({ account, input: { b: { note: null } } });
    expect(service.writes()).toEqual(['PATCH a', 'PATCH b', 'PATCH c']);
    expect((await provisio.account(account)).input).toEqual({
      ...apart,
      a: { name: 'a', note: 'new' },
      b: { name: 'b' },
    });
  });

  test('that fails puts every earlier value back, unset fields included', async () => {
    const { provisio, service } = await created(chain, separately('a', 'b', 'c'), apart);
    const [before, recorded] = [service.objects(), await provisio.account(account)];
    refuse(service, /PATCH \/c/);
    const run = await provisio.update({
      account,
      input: { a: { note: 'new' }, b: { note: null }, c: { note: 'new' } },
    });
    expect(run.status).toBe('rolled-back');
    expect(service.writes()).toEqual(['PATCH a', 'PATCH b', 'PATCH c', 'PATCH b', 'PATCH a']);
    expect(service.objects()).toEqual(before);
    expect(await provisio.account(account)).toMatchObject({
      input: recorded.input,
      resources: recorded.resources,
    });
  });

  test('whose reply is lost every time is put back too', async () => {
    const { provisio, service } = await created({ a: {} });
    const fault = service.fail({ on: /PATCH/, when: 'after', as: 'reset', times: 3 });
    expect((await provisio.update({ account, input: { note: 'new' } })).status).toBe('rolled-back');
    expect([fault.fired, service.things.get('t1').note]).toEqual([3, undefined]);
  });

  test('is refused up front when a field can be neither updated nor replaced', async () => {
    const { provisio, service } = await created({ a: {}, b: { update: undefined } });
    await expect(provisio.update({ account, input: { note: 'new' } })).rejects.toThrow(
      /things\.b cannot change \(note\)/,
    );
    expect(service.requests).toEqual([]);
  });

  test("picks up a change to the host's wiring alone", async () => {
    const resources = { a: {}, b: {}, c: {} };
    const { provisio, service, open } = await created(resources, {
      resources: { 'things.a': {}, 'things.b': {} },
    });
    await provisio.close();
    const later = await open({
      resources: { 'things.a': { input: () => ({ name: 'ada', note: 'wired' }) }, 'things.c': {} },
    });
    await later.update({ account });
    expect(service.writes().sort()).toEqual(['DELETE b', 'PATCH a', 'POST c']);
  });
});

describe('an update keeps what a target needed', () => {
  test('after that target has been deleted', async () => {
    const { provisio, service } = await startHost(chain);
    await provisio.create('things.b', ada);
    await provisio.delete({ account, target: 'things.b' });
    await provisio.update({ account, input: { note: 'new' } });
    expect(service.writes().slice(2)).toEqual(['DELETE b', 'PATCH a']);
  });

  test.for([
    ['its list is empty', { each: ({ account }) => account.input.on, input: () => ada.input }, []],
    ['its `when` is false', { when: ({ account }) => account.input.on }, false],
  ])('when %s', async ([, options, on]) => {
    const { provisio, service } = await startHost(chain, { resources: { 'things.b': options } });
    await provisio.create('things.b', { account, input: { ...ada.input, on: ['x'] } });
    await provisio.update({ account, input: { on } });
    expect(service.held()).toEqual(['a']);
  });
});

describe('a replacement', () => {
  const movable = { a: {}, b: { needs: { a: { resource: 'a', movable: true } } }, c: chain.c };

  test('makes the new one, moves dependents over, and removes the old one last', async () => {
    const { provisio, service } = await created(movable, separately('a', 'b', 'c'), apart);
    const { key } = (await provisio.account(account)).resources['things.a'];
    await provisio.update({ account, input: { a: { name: 'renamed' } } });
    expect(service.writes()).toEqual(['POST a', 'PATCH b', 'DELETE a']);
    expect((await provisio.account(account)).resources['things.a'].key).not.toBe(key);
  });

  test('that is followed by a failure leaves the old one intact and the new one gone', async () => {
    const { provisio, service } = await created(movable, separately('a', 'b', 'c'), apart);
    const [before, recorded] = [service.objects(), await provisio.account(account)];
    refuse(service, /PATCH \/c/);
    const run = await provisio.update({
      account,
      input: { a: { name: 'renamed' }, c: { note: 'new' } },
    });
    expect(run.status).toBe('rolled-back');
    expect(service.objects()).toEqual(before);
    expect((await provisio.account(account)).resources).toEqual(recorded.resources);
  });

  test.for(['update', 'delete'])(
    'waits for whatever still uses the old one, and a later %s removes it',
    async (operation) => {
      const { resources } = separately('a', 'b');
      resources['things.b'].optional = true;
      const { provisio, service } = await created(chain, { resources }, apart);
      refuse(service, /POST \/b/);
      expect((await provisio.update({ account, input: { a: { name: 'renamed' } } })).status).toBe(
        'succeeded',
      );
      expect(service.held()).toEqual(['a', 'a', 'b']);
      expect(
        Object.values((await provisio.account(account)).resources).map(({ status }) => status),
      ).toContain('removing');

      expect((await provisio[operation]({ account })).status).toBe('succeeded');
      expect(service.held()).toEqual(operation === 'update' ? ['a', 'b'] : []);
      expect(service.things.has('t1')).toBe(false);
    },
  );

  test('that cannot remove the old one halts without undoing anything, and a delete takes over', async () => {
    const { provisio, service } = await created(chain);
    refuse(service, /DELETE \/b/, 403);
    const run = await provisio.update({ account, input: { name: 'eve' } });
    expect([run.status, service.held()]).toEqual(['needs-attention', ['a', 'a', 'b', 'b', 'c']]);
    await expect(provisio.runs.cancel(run.id)).rejects.toThrow(/point of no return/);
    expect((await provisio.delete({ account })).status).toBe('succeeded');
    expect(service.held()).toEqual([]);
  });

  test('can be delete-first, which is warned of and comes after everything that can be undone', async () => {
    const resources = { a: { deleteFirst: true }, b: chain.b, c: {} };
    const { provisio, service } = await created(resources, separately('a', 'b', 'c'), apart);
    const change = { account, input: { a: { name: 'renamed' }, c: { note: 'new' } } };
    const plan = await provisio.plan.update(change);
    expect(plan.warnings).toEqual([expect.stringContaining('things.a is deleted before')]);

    refuse(service, /PATCH \/c/);
    expect((await provisio.update(change)).status).toBe('rolled-back');
    const run = await provisio.update(change);
    expect(service.writes()).toEqual([
      'PATCH c',
      'PATCH c',
      'DELETE b',
      'DELETE a',
      'POST a',
      'POST b',
    ]);
    expect(plan.steps.map(({ name }) => name)).toEqual(
      run.steps.filter(({ change }) => change).map(({ name }) => name),
    );
  });
});

describe('the dependents of a replaced object', () => {
  const rename = { account, input: { name: 'eve' } };

  test('are spared by delete-first when only an unchanged field reaches them', async () => {
    const resources = {
      'things.a': {},
      'things.b': { needs: { a: 'a' }, input: ({ needs }) => ({ name: needs.a.note }) },
    };
    const create = ({ http, input, key }) => http.post('b', { json: { ...input, ref: key } });
    const { provisio, service } = await created(
      { a: { deleteFirst: true }, b: { create } },
      { resources },
      { name: 'ada', note: 'same' },
    );
    await provisio.update(rename);
    expect(service.writes()).toEqual(['DELETE a', 'POST a']);
  });

  test('cannot be moved off a parent that is deleted first, so they go before it', async () => {
    const resources = { 'things.a': {}, 'things.b': { input: () => ({ name: 'b' }) } };
    const b = { needs: { a: { resource: 'a', movable: true } } };
    const { provisio, service } = await created({ a: { deleteFirst: true }, b }, { resources });
    await provisio.update(rename);
    expect(service.writes()).toEqual(['DELETE b', 'DELETE a', 'POST a', 'POST b']);
  });

  test('include an action only if it asks to be run again', async () => {
    const ran = [];
    const action = (name, rerun) => ({
      input: z.object({}),
      needs: { a: 'a' },
      rerun,
      run: ({ needs }) => ran.push(`${name} ${needs.a.id}`),
    });
    const actions = () => ({ save: action('save', true), welcome: action('welcome') });
    const { provisio, service } = await startHost({ a: {} }, { provider: { actions } });
    await provisio.create(['things::save', 'things::welcome'], ada);
    await provisio.update(rename);
    await provisio.update({ account });
    expect([ran, service.held()]).toEqual([['save t1', 'welcome t1', 'save t2'], ['a']]);
  });
});

describe('shapes', () => {
  test('an optional update that may have landed is sent again, even for the old value', async () => {
    const { provisio, service } = await created(
      { a: {} },
      { resources: { 'things.a': { optional: true } } },
    );
    service.fail({ on: /PATCH/, when: 'after', as: { status: 500 }, times: 3 });
    await provisio.update({ account, input: { note: 'new' } });
    expect(service.things.get('t1').note).toBe('new');
    await provisio.update({ account, input: { note: null } });
    expect(service.things.get('t1').note).toBeUndefined();
  });

  test('an item that was deleted on request returns only by leaving its list and coming back', async () => {
    const resources = {
      'things.a': {
        each: ({ account }) => account.input.list,
        input: ({ item }) => ({ name: item }),
      },
    };
    const { provisio, service } = await created({ a: {} }, { resources }, { list: ['x'] });
    await provisio.delete({ account, target: 'things.a[x]' });
    const heldWith = async (list) => (
      await provisio.update({ account, input: { list } }),
      service.held()
    );
    expect([await heldWith(['x']), await heldWith([]), await heldWith(['x'])]).toEqual([
      [],
      [],
      ['a'],
    ]);
  });

  test('a dependency marked removeFirst goes with a dependent that `when` drops', async () => {
    const create = ({ http, input, key }) => http.post('b', { json: { ...input, ref: key } });
    const b = { create, needs: { a: { resource: 'a', removeFirst: true } } };
    const { provisio, service } = await created(
      { a: {}, b },
      { resources: { 'things.b': { when: ({ account }) => !account.input.off } } },
    );
    await provisio.update({ account, input: { off: true } });
    expect(service.writes()).toEqual(['DELETE a', 'DELETE b']);
  });

  test('`when` leaves out a resource and its dependents, and an update follows it', async () => {
    const resources = {
      'things.a': {},
      'things.b': { when: ({ account }) => account.input.paid },
      'things.c': {},
    };
    const { provisio, service } = await created(chain, { resources });
    expect(service.held()).toEqual(['a']);
    await provisio.update({ account, input: { paid: true } });
    await provisio.update({ account, input: { paid: false } });
    expect(service.writes()).toEqual(['POST b', 'POST c', 'DELETE c', 'DELETE b']);
  });

  test('`each` goes by key, pairs lists, and hands a single dependent all of them', async () => {
    const each = ({ account }) => account.input.teams;
    const resources = {
      'things.a': { each, key: ({ name }) => name },
      'things.b': { each, key: ({ name }) => name },
      'things.c': {
        needs: { teams: 'a' },
        input: ({ needs }) => ({ name: 'c', note: Object.keys(needs.teams).sort().join() }),
      },
    };
    const [red, blue, green] = ['red', 'blue', 'green'].map((name) => ({ name }));
    const { provisio, service } = await created(
      { ...chain, c: {} },
      { resources },
      { teams: [red, blue] },
    );
    await provisio.update({ account, input: { teams: [blue, red] } });
    expect(service.writes()).toEqual([]);
    await provisio.update({ account, input: { teams: [green, blue] } });
    const now = (await provisio.account(account)).resources;
    expect(now['things.b[green]'].needs).toEqual(['things.a[green]']);
    expect(now['things.c'].state.note).toBe('blue,green');
    expect(service.held()).toEqual(['a', 'a', 'b', 'b', 'c']);
    await expect(provisio.update({ account, input: { teams: [red, red] } })).rejects.toThrow(
      /have the key "red"/,
    );
  });

  test('`optional` fails alone, with its dependents, and the next update tries it again', async () => {
    const resources = { 'things.a': {}, 'things.b': { optional: true }, 'things.c': {} };
    const { provisio, service } = await startHost(chain, { resources });
    refuse(service, /POST \/b/);
    const run = await provisio.create('things', ada);
    expect([run.status, ...run.steps.map(({ status }) => status)]).toEqual([
      'succeeded',
      'done',
      'failed',
      'skipped',
    ]);
    await provisio.update({ account });
    expect(service.held()).toEqual(['a', 'b', 'c']);
  });

  test('`retain` is forgotten, never deleted', async () => {
    const { provisio, service } = await created(chain, {
      resources: { 'things.a': { retain: true }, 'things.b': {} },
    });
    expect((await provisio.delete({ account })).leftBehind).toMatchObject([
      { resource: 'things.a', remoteId: 't1' },
    ]);
    expect([service.held(), (await provisio.account(account)).resources]).toEqual([['a'], {}]);
  });
});

describe('suspension', () => {
  test('lists what could not be suspended', async () => {
    const resources = {
      ...chain,
      b: { ...chain.b, suspend: undefined, resume: undefined },
      d: { suspend: () => ({ impossible: 'A trial.' }) },
    };
    const { provisio, service } = await created(resources);
    const { notSuspended } = await provisio.suspend({ account });
    expect(notSuspended.map(({ resource }) => resource).sort()).toEqual(['things.b', 'things.d']);
    expect(service.writes()).toEqual(['PATCH c', 'PATCH a']);
  });

  test('is rolled back when it fails', async () => {
    const { provisio, service } = await created(chain);
    const before = service.objects();
    refuse(service, /PATCH \/a/);
    expect((await provisio.suspend({ account })).status).toBe('rolled-back');
    expect([service.objects(), (await provisio.account(account)).status]).toEqual([
      before,
      'active',
    ]);
  });

  test('extends to what is made while it lasts', async () => {
    const { provisio, service } = await created({ a: {} });
    await provisio.suspend({ account });
    await provisio.update({ account, input: { name: 'eve' } });
    expect(service.objects()).toMatchObject([{ data: { name: 'eve', suspended: true } }]);
  });
});

describe('a plan', () => {
  test('shows steps, field changes and what cannot be undone, and writes nothing', async () => {
    const resources = {
      'things.a': {},
      'things.b': { input: ({ needs }) => ({ name: 'b', note: needs.a.id }) },
    };
    const { provisio, service, sql } = await startHost(
      { ...chain, a: { delete: { impossible: 'No such call.' } } },
      { resources },
    );
    expect((await provisio.plan.create('things', ada)).steps).toMatchObject([
      {
        name: 'things::create-a',
        action: 'create',
        changes: [{ field: 'name', to: 'ada' }],
        irreversible: 'No such call.',
      },
      {
        name: 'things::create-b',
        changes: [{ field: 'name' }, { field: 'note', to: '(known later)' }],
      },
    ]);
    expect([service.requests, (await sql`select from provisio.accounts`).length]).toEqual([[], 0]);

    await provisio.create('things', ada);
    expect((await provisio.plan.update({ account })).steps).toEqual([]);
    expect((await provisio.plan.update({ account, input: { note: 'new' } })).steps).toMatchObject([
      { name: 'things::update-a', changes: [{ field: 'note', from: undefined, to: 'new' }] },
    ]);
    const actions = async (plan) => (await plan).steps.map(({ action }) => action);
    expect(await actions(provisio.plan.delete({ account }))).toEqual(['delete', 'leave']);
    expect(await actions(provisio.plan.suspend({ account }))).toEqual(['suspend', 'suspend']);
    expect(service.writes()).toEqual(['POST a', 'POST b']);
  });
});

describe('drift', () => {
  test('tells missing from could-not-check, and a repair mends what it can', async () => {
    const resources = { a: {}, b: chain.b, c: {}, d: {}, e: {} };
    const { provisio, service, compare } = await created(resources);
    const idOf = (type) => service.objects().find((object) => object.type === type).id;
    service.things.delete(idOf('b'));
    service.things.get(idOf('a')).note = 'by hand';
    refuse(service, /GET \/c/, 403);
    refuse(service, /GET \/d/, 500);
    const { resources: found } = await provisio.drift({ account });
    expect(
      Object.fromEntries(found.map(({ resource, status }) => [resource.at(-1), status])),
    ).toEqual({
      a: 'changed',
      b: 'missing',
      c: 'unchecked',
      d: 'unchecked',
      e: 'in-step',
    });
    expect((await provisio.plan.repair({ account })).steps.map(({ name }) => name)).toEqual([
      'things::update-a',
      'things::create-b',
    ]);

    expect((await provisio.repair({ account })).status).toBe('succeeded');
    expect(service.writes()).toEqual(['PATCH a', 'POST b']);
    const reports = [];
    for await (const report of provisio.driftAll()) reports.push(...report.resources);
    expect(reports.map(({ status }) => status)).toEqual(Array(5).fill('in-step'));
    const { recorded, held } = await compare();
    expect(recorded).toEqual(held);
  });

  test('a repair suspends again what was re-enabled by hand', async () => {
    const { provisio, service } = await created({ a: {} });
    await provisio.suspend({ account });
    service.things.get('t1').suspended = false;
    await provisio.repair({ account });
    expect(service.things.get('t1').suspended).toBe(true);
  });

  test('a repair makes nothing again on the word of a read that failed', async () => {
    const { provisio, service } = await created({ a: {} });
    refuse(service, /GET/, 403);
    expect((await provisio.repair({ account })).status).toBe('rolled-back');
    expect(service.writes()).toEqual([]);
  });
});

describe('adoption', () => {
  test.for([true, false])('records an existing object, retain: %s', async (retain) => {
    const { provisio, service } = await startHost({ a: {}, b: chain.b });
    const { id } = service.plant('a', { name: 'ada' });
    expect(
      (await provisio.adopt({ ...ada, resource: 'things.a', remoteId: id, retain })).status,
    ).toBe('succeeded');
    const rival = await provisio.adopt({
      ...ada,
      account: 'u-2',
      resource: 'things.a',
      remoteId: id,
    });
    expect(rival).toMatchObject({ status: 'rolled-back', error: { code: 'foreign' } });
    await provisio.create('things', ada);
    expect(service.writes()).toEqual(['POST b']);
    await provisio.delete({ account });
    expect(service.held()).toEqual(retain ? ['a'] : []);
  });
});
