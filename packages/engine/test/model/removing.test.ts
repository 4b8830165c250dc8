// Deletes, and what an update removes.
import { expect, test } from 'vitest';
import { toStored } from '../../src/records/stored.js';
import { accountOf } from './account.js';
import { refusalOf } from './describe.js';
import { each, eve, fixed, paid, refusing, renoted, stays, under } from './shapes.js';

test('a delete goes dependents first, but for what is to be removed first', async () => {
  const account = await accountOf({
    a: { priority: 1 },
    b: under('a', { removeFirst: true }),
    c: under('b'),
  });
  account.create('c');
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove c; remove a after c priority -1; remove b after a+c
      retire a1 as retired
      retire b1 as retired
      retire c1 as retired
      delete c1, deleted
      delete a1, deleted
      delete b1, deleted
    "
  `);
});

test('a target takes what depends on it and what must go first, and stays deleted until it is created', async () => {
  const account = await accountOf({
    a: {},
    b: under('a', { removeFirst: true }),
    c: under('b'),
    d: {},
  });
  account.create('c d');
  expect(account.delete('b')).toMatchInlineSnapshot(`
    "
    cleanup: remove c; remove a after c; remove b after a+c
      retire b1 as retired
      retire c1 as retired
      retire a1 as retired
      delete c1, deleted
      delete a1, deleted
      delete b1, deleted
    = d1 active {name:ada}
    removed: b,c,a
    "
  `);
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge d
      update d1 {name:ada,note:new}, updated
    = d1 active {name:ada,note:new}
    removed: b,c,a
    "
  `);
  expect(account.create('b')).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      create a2 {name:ada,note:new}, created
      create b2 {name:ada,note:new} under a2!, created
    = d1 active {name:ada,note:new}
    = a2 active {name:ada,note:new}
    = b2 active {name:ada,note:new} under a2!
    removed: c
    "
  `);
});

test('a target can be a step, an item, a list or a provider', async () => {
  const account = await accountOf({ a: {}, b: {}, c: {} }, { b: each });
  account.create('a b c', { name: 'ada', items: ['x', 'y::z'] });
  expect(account.delete('p::create-a')).toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a1 as retired
      delete a1, deleted
    = bx1 active {name:x}
    = by::z1 active {name:y::z}
    = c1 active {name:ada}
    removed: a
    "
  `);
  expect(account.delete('p.b[y::z]')).toMatchInlineSnapshot(`
    "
    cleanup: remove b[y::z]
      retire by::z1 as retired
      delete by::z1, deleted
    = bx1 active {name:x}
    = c1 active {name:ada}
    removed: a,b[y::z]
    "
  `);
  expect(account.delete('b')).toMatchInlineSnapshot(`
    "
    cleanup: remove b[x]
      retire bx1 as retired
      delete bx1, deleted
    = c1 active {name:ada}
    removed: a,b[y::z],b[x],b
    "
  `);
  expect(account.create('b', {})).toMatchInlineSnapshot(`
    "
    apply: ensure b[x]; ensure b[y::z]
      create bx2 {name:x}, created
      create by::z2 {name:y::z}, created
    = c1 active {name:ada}
    = bx2 active {name:x}
    = by::z2 active {name:y::z}
    removed: a
    "
  `);
  expect(account.delete('p')).toMatchInlineSnapshot(`
    "
    cleanup: remove c; remove b[x]; remove b[y::z]
      retire c1 as retired
      retire bx2 as retired
      retire by::z2 as retired
      delete c1, deleted
      delete bx2, deleted
      delete by::z2, deleted
    removed: a,c,b[x],b[y::z],b
    "
  `);
});

test('a target that has nothing is fine, and a mistyped one is not', async () => {
  const account = await accountOf({ a: {}, b: {} }, { b: each });
  account.create('b', {});
  expect(account.delete('a')).toMatchInlineSnapshot(`
    "
    cleanup: 
    "
  `);
  expect(account.delete('b[x]')).toMatchInlineSnapshot(`
    "
    cleanup: 
    "
  `);
  expect(account.delete('p')).toMatchInlineSnapshot(`
    "
    cleanup: 
    "
  `);
  expect(refusalOf(() => account.delete('a[x]'))).toMatchInlineSnapshot(
    `"unknown-name: Unknown resource 'p.a[x]' (the target). Did you mean 'p.a'?"`,
  );
  expect(refusalOf(() => account.delete('z'))).toMatchInlineSnapshot(
    `"unknown-name: Unknown resource 'p.z' (the target). Did you mean 'p.b'?"`,
  );
  expect(refusalOf(() => account.delete('p::z'))).toMatchInlineSnapshot(
    `"unknown-name: Unknown step 'p::z' (the target). Known: p::create-b, p::delete-b, p::update-b, p::suspend-b, p::resume-b, p::create-a, p::delete-a, p::update-a and more."`,
  );
  await account.deploy({ a: {}, b: {} });
  account.wiring.providers.has = () => false;
  account.wiring.loaded.clear();
  expect(refusalOf(() => account.delete('p'))).toMatchInlineSnapshot(`"undefined: No p."`);
});

test('an item that was deleted on request comes back once it has left its list', async () => {
  const account = await accountOf({ a: {}, b: {} }, { a: each });
  account.create('a b', { name: 'ada', items: ['x', 'y'] });
  account.delete('a[x]');
  account.delete('b');
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a[y]
    = ay1 active {name:y}
    removed: a[x],b
    "
  `);
  expect(account.repair()).toMatchInlineSnapshot(`
    "
    apply: repair a[y]
      read ay1 asking service
    = ay1 active {name:y}
    removed: a[x],b
    "
  `);
  expect(account.update({ items: ['y'] })).toMatchInlineSnapshot(`
    "
    apply: converge a[y]
    = ay1 active {name:y}
    removed: b
    "
  `);
  expect(account.update({ items: ['x', 'y'] })).toMatchInlineSnapshot(`
    "
    apply: converge a[x]; converge a[y]
      create ax2 {name:x}, created
    = ay1 active {name:y}
    = ax2 active {name:x}
    removed: b
    "
  `);
});

test('what cannot be deleted is left, what is retained is forgotten, and an action just goes', async () => {
  const account = await accountOf(
    { a: stays, b: {}, c: { delete: undefined }, d: { action: true, compensate() {} } },
    { b: { retain: true } },
  );
  account.create('a b c p::d');
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b; remove c; remove d as compensate-d
      retire a1 as retired
      retire b1 as retired
      retire c1 as retired
      retire d1 as retired
      leave a1, left-behind: It stays.
      forget b1, released: It is retained: Provisio never deletes it.
      leave c1, left-behind: c has no delete method.
      forget d1, done
    = a1 left-behind {name:ada}
    = c1 left-behind {name:ada}
    "
  `);
  expect(account.delete(undefined, { reads: { a1: 'taken' } })).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove c
      retire a1 as retired
      retire c1 as retired
      leave a1, left-behind: It stays.
      leave c1, left-behind: c has no delete method.
    = a1 left-behind {name:ada}
    = c1 left-behind {name:ada}
    "
  `);
});

test('what a delete keeps stays on record, and is deleted later unless another has it', async () => {
  const account = await accountOf({ a: {}, b: {} });
  account.create('a b');
  expect(
    account.delete(undefined, { calls: { 'delete a1': ['lost', 'kept'], 'delete b1': 'kept' } }),
  ).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b
      retire a1 as retired
      retire b1 as retired
      delete a1, lost
      delete a1, same call key, kept, left-behind: Kept.
      delete b1, kept, left-behind: Kept.
    = a1 left-behind {name:ada}
    = b1 left-behind {name:ada}
    "
  `);
  expect(account.delete(undefined, { reads: { b1: 'taken' } })).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b
      retire a1 as retired
      retire b1 as retired
      read a1 asking owner
      delete a1, deleted
      read b1 asking owner
      forget b1, unchanged: Another record has this object.
    "
  `);
});

test('an object that is missing is deleted all the same, unless that is impossible or could hit a successor', async () => {
  const account = await accountOf({ a: {}, b: stays, c: {} }, { c: { retain: true } });
  account.create('a b c');
  for (const label of ['a1', 'b1', 'c1']) account.edit(label, { status: 'missing' });
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b; remove c
      retire a1 as retired
      retire b1 as retired
      retire c1 as retired
      delete a1, deleted
      forget b1, released
      forget c1, released
    "
  `);
});

test('an abandoned object is only listed', async () => {
  const account = await accountOf({ a: {} });
  account.create('a');
  account.edit('a1', { status: 'abandoned', details: { reason: 'Abandoned by ops.' } });
  expect(account.create('a')).toMatchInlineSnapshot(`
    "
    apply: ensure a
      create a2 {name:ada}, created
    = a1 abandoned {name:ada}
    = a2 active {name:ada}
    "
  `);
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove a
      retire a1 as retired
      retire a2 as retired
      leave a1, left-behind: Abandoned by ops.
      delete a2, deleted
    = a1 abandoned {name:ada}
    "
  `);
});

test('an object is kept if the config had retain for it while it was there', async () => {
  const account = await accountOf({ a: {}, b: {}, c: {} }, { c: { retain: false } });
  account.create('a b c');
  const { key } = account.record('b1');
  account.wiring.formerlyRetained = new Map([
    ['p.a', key],
    ['p.b', key],
    ['p.c', 'z'],
  ]);
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b; remove c
      retire a1 as retired
      retire b1 as retired
      retire c1 as retired
      forget a1, released: It is retained: Provisio never deletes it.
      delete b1, deleted
      delete c1, deleted
    "
  `);
});

test('a stored retain holds when the config no longer says', async () => {
  const account = await accountOf({ a: {} }, { a: { retain: true } });
  account.create('a');
  await account.deploy({ a: {} });
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a1 as retired
      forget a1, released: It is retained: Provisio never deletes it.
    "
  `);
});

test("a record that borrowed the account's own object owns it once the first record goes", async () => {
  const account = await accountOf({ a: {} });
  account.create('a');
  expect(account.update(eve, { calls: { 'create a2': 'borrowed' } })).toMatchInlineSnapshot(`
    "
    apply: converge a
      create a2 {name:eve} replacing a1, borrowed, linked
    cleanup: remove a
      delete a1, deleted
    = a2 active borrowed {name:eve}
    "
  `);
  account.stored.records.apply({
    puts: [{ ...account.record('a2'), key: 'older', use: 'retired', ownership: 'retained' }],
  });
  account.labels.set('older', 'older1');
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
    cleanup: remove a
      forget older1, released
    = a2 active retained {name:eve} marked as older1
    "
  `);
});

test('an object that two records have is not deleted for the older one', async () => {
  const account = await accountOf({ a: {} });
  account.create('a');
  expect(account.update(eve, { calls: { 'create a2': { id: 'a1' } } })).toMatchInlineSnapshot(`
    "
    apply: converge a
      create a2 {name:eve} replacing a1, created
    cleanup: remove a
      forget a1, released
    = a2 active {name:eve} id a1
    "
  `);
});

test('an object goes when its `when` turns false, with what must go first, and its other parents stay', async () => {
  const account = await accountOf(
    { a: {}, b: {}, c: { needs: { a: 'a', b: { resource: 'b', removeFirst: true } } } },
    { c: paid },
  );
  account.create('c', { name: 'ada', paid: true });
  expect(account.update({ paid: false })).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b
    cleanup: remove b; remove c after b
      retire c1 as retired
      retire b1 as retired
      delete b1, deleted
      delete c1, deleted
    = a1 active {name:ada}
    "
  `);
});

test('only an update with no input removes what has left the config', async () => {
  const account = await accountOf({ a: {}, b: under('a') }, { a: {}, b: {} });
  account.create('p');
  await account.deploy({ a: {}, b: under('a') }, { a: {} });
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a
      create a2 {name:eve} replacing a1, created
    = a1 active retired {name:ada}
    = b1 active {name:ada} under a1
    = a2 active {name:eve}
    "
  `);
  expect(account.repair()).toMatchInlineSnapshot(`
    "
    apply: repair a
      read a2 asking service
    = a1 active retired {name:ada}
    = b1 active {name:ada} under a1
    = a2 active {name:eve}
    "
  `);
  expect(account.delete('a')).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b; remove a after b
      retire a2 as retired
      retire b1 as retired
      delete a2, deleted
      delete b1, deleted
      delete a1, deleted
    removed: a,b
    "
  `);
});

test('a provider does not stand for all its resources because the last listed one left', async () => {
  const account = await accountOf({ a: {}, b: {} }, { a: {} });
  account.create('p');
  await account.deploy({ a: {}, b: {} });
  expect(account.update({})).toMatchInlineSnapshot(`
    "
    apply: 
    cleanup: remove a
      retire a1 as retired
      delete a1, deleted
    "
  `);
});

test('a target that is no longer defined is passed over', async () => {
  const account = await accountOf({ a: {}, b: {} }, { x: { type: 'a' } });
  account.create('x p::create-b');
  account.stored.wanted.targets.push('gone.thing');
  await account.deploy({ a: {}, b: {} });
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge b
    cleanup: remove x
      retire x1 as retired
      delete x1, deleted
    = b1 active {name:ada}
    "
  `);
});

test('a child that has left the config goes with the deleteFirst parent that it lives under', async () => {
  const account = await accountOf({ a: { deleteFirst: true }, b: under('a') }, { a: {}, b: {} });
  account.create('p');
  await account.deploy({ a: { deleteFirst: true }, b: under('a') }, { a: {} });
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a
      skip a, deferred
    cleanup: remove b; remove a after b
      retire a1 as retired
      retire b1 as retired
      delete b1, deleted
      delete a1, deleted
    rebuild: converge a
      create a2 {name:eve}, created
    = a2 active {name:eve}
    "
  `);
});

test('a delete of one object also removes what an earlier run had retired, and keeps the name of a survivor', async () => {
  const account = await accountOf({ a: {}, b: under('a'), c: {} });
  account.create('b c');
  account.update(eve, { calls: { 'delete b1': 'refused', 'delete c1': 'refused' } });
  account.edit('b2', { needs: [] });
  expect(account.delete('a')).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b; remove c; remove a after b
      retire a2 as retired
      delete a2, deleted
      delete b1, deleted
      delete c1, deleted
      delete a1, deleted
    = c2 active {name:eve}
    = b2 active {name:eve}
    removed: a
    "
  `);
});

test('a late create is removed only if it is another object than the recorded one', async () => {
  const account = await accountOf({
    a: {},
    b: { find: undefined },
    c: { find: undefined, idempotent: { forMs: 1 } },
  });
  account.create('a b c');
  const late = (label, fields, lateKey = account.record(label).key) => {
    const { details, ...stored } = toStored(account.record(label));
    return { ...stored, key: `late${++account.keys}`, ...fields, details: { doubt: {}, lateKey } };
  };
  const removes = (...given) => account.plan.reconcile([late(...given)]).includes('delete');
  const inDoubt = { status: 'uncertain', remoteId: undefined };
  expect({
    same: removes('a1', {}),
    twin: removes('a1', { remoteId: 'twin' }),
    unrecorded: removes('a1', {}, 'gone'),
    inDoubt: removes('a1', inDoubt),
    inDoubtAndUnrecorded: removes('a1', inDoubt, 'gone'),
    blind: removes('b1', inDoubt, 'gone'),
    idempotent: removes('c1', inDoubt),
    idempotentAndUnrecorded: removes('c1', inDoubt, 'gone'),
  }).toEqual({
    same: false,
    twin: true,
    unrecorded: true,
    inDoubt: true,
    inDoubtAndUnrecorded: true,
    blind: false,
    idempotent: false,
    idempotentAndUnrecorded: true,
  });
  expect(account.reconcile([late('a1', { remoteId: 'twin' })], { reads: { a2: 'taken' } }))
    .toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a2 as retired
      read a2 asking owner
      forget a2, unchanged: Another record has this object.
    = a1 active {name:ada}
    = b1 active {name:ada}
    = c1 active {name:ada}
    "
  `);
  account.edit('a1', { remoteId: 'renamed', details: { firstId: 'a1' } });
  expect(removes('a1', { remoteId: 'a1' })).toBe(false);
  account.edit('a1', { status: 'abandoned' });
  expect(removes('a1', { status: 'active', state: {} })).toBe(true);
  account.edit('a1', { status: 'uncertain', details: { doubt: {} } });
  expect(removes('a1', inDoubt)).toBe(false);
});

test('what had to go before its dependent is made again if the account still wants it', async () => {
  const account = await accountOf(
    {
      a: {},
      b: under('a', { removeFirst: true }),
      c: {},
      d: under('c', { removeFirst: true }),
      e: {},
    },
    {
      b: paid,
      d: paid,
      a: fixed,
      e: { optional: true, when: ({ account }) => !account.input.paid },
    },
  );
  account.create('a b c d e', { name: 'ada', paid: true });
  expect(account.plan.update({ paid: false, ...renoted })).toMatchInlineSnapshot(`
    "
    apply: update c (update-c) note: - → new;
    apply: create e (create-e) name: - → ada; note: - → new;
    cleanup: delete a (delete-a) A deleted object cannot be brought back.
    cleanup: delete c (delete-c) A deleted object cannot be brought back.
    cleanup: delete b (delete-b) A deleted object cannot be brought back.
    cleanup: delete d (delete-d) A deleted object cannot be brought back.
    rebuild: create a (create-a) name: - → fixed;
    rebuild: create c (create-c) name: - → ada; note: - → new;
    "
  `);
  expect(account.update({ paid: false, ...renoted }, refusing('create e1'))).toMatchInlineSnapshot(`
    "
    apply: converge a; converge c; converge e
      update c1 {name:ada,note:new}, updated
      create e1 {name:ada,note:new}, refused
    cleanup: remove a; remove c; remove b after a; remove d after c
      retire b1 as retired
      retire d1 as retired
      retire a1 as retired
      retire c1 as retired
      delete a1, deleted
      delete c1, deleted
      delete b1, deleted
      delete d1, deleted
    rebuild: converge a; converge c
      create a2 {name:fixed}, created
      create c2 {name:ada,note:new}, created
    = a2 active {name:fixed}
    = c2 active {name:ada,note:new}
    "
  `);
});
