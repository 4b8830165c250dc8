// Updates and repairs.
import { z } from '@provisio/core';
import { expect, test } from 'vitest';
import { accountOf } from './account.js';
import { refusalOf } from './describe.js';
import {
  ada,
  chain,
  each,
  eve,
  fixed,
  movable,
  noted,
  old,
  paid,
  refusing,
  renoted,
  triggers,
  under,
} from './shapes.js';

test('only an object whose own input changes is updated', async () => {
  const account = await accountOf(chain, { b: fixed });
  account.create('c', old);
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after b
      update a1 {name:ada,note:new}, updated
      update c1 {name:ada,note:new} under b1, updated
    = a1 active {name:ada,note:new}
    = b1 active {name:fixed} under a1
    = c1 active {name:ada,note:new} under b1
    "
  `);
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after b
    = a1 active {name:ada,note:new}
    = b1 active {name:fixed} under a1
    = c1 active {name:ada,note:new} under b1
    "
  `);
});

test('an immutable field replaces the object and what is bound to it, and the old ones go last', async () => {
  const account = await accountOf(chain, { b: fixed, c: fixed });
  account.create('c');
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after b
      create a2 {name:eve} replacing a1, created
      create b2 {name:fixed} under a2 replacing b1, created
      create c2 {name:fixed} under b2 replacing c1, created
    cleanup: remove c; remove b after c; remove a after b
      delete c1, deleted
      delete b1, deleted
      delete a1, deleted
    = a2 active {name:eve}
    = b2 active {name:fixed} under a2
    = c2 active {name:fixed} under b2
    "
  `);
});

test('a movable child is moved, and one that the host wired is only relinked', async () => {
  const account = await accountOf(
    { ...movable, c: {} },
    { b: fixed, c: { ...fixed, ...under('a') } },
  );
  account.create('b c');
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after a
      create a2 {name:eve} replacing a1, created
      update b1 {name:fixed} under a2, updated
      relink c1, done
    cleanup: remove a
      delete a1, deleted
    = b1 active {name:fixed} under a2
    = c1 active {name:fixed} under a2
    = a2 active {name:eve}
    "
  `);
});

test('a movable child is told of parents that come and go, and a bound one is only relinked', async () => {
  const account = await accountOf(
    { ...movable, c: under('a'), d: {} },
    { a: each, b: fixed, c: fixed, d: { ...fixed, ...under('a', { movable: true }) } },
  );
  account.create('b c d', { items: ['x'] });
  expect(account.update({ items: ['x', 'y'] })).toMatchInlineSnapshot(`
    "
    apply: converge a[x]; converge a[y]; converge b after a[x]+a[y]; converge c after a[x]+a[y]; converge d after a[x]+a[y]
      create ay1 {name:y}, created
      update b1 {name:fixed} under ax1+ay1, updated
      relink c1, done
      relink d1, done
    = ax1 active {name:x}
    = b1 active {name:fixed} under ax1+ay1
    = c1 active {name:fixed} under ax1+ay1
    = d1 active {name:fixed} under ax1+ay1
    = ay1 active {name:y}
    "
  `);
  expect(account.update({ items: ['y', 'x'] })).toMatchInlineSnapshot(`
    "
    apply: converge a[y]; converge a[x]; converge b after a[y]+a[x]; converge c after a[y]+a[x]; converge d after a[y]+a[x]
    = ax1 active {name:x}
    = b1 active {name:fixed} under ax1+ay1
    = c1 active {name:fixed} under ax1+ay1
    = d1 active {name:fixed} under ax1+ay1
    = ay1 active {name:y}
    "
  `);
  expect(account.update({ items: ['y'] })).toMatchInlineSnapshot(`
    "
    apply: converge a[y]; converge b after a[y]; converge c after a[y]; converge d after a[y]
      update b1 {name:fixed} under ay1, updated
      relink c1, done
      relink d1, done
    cleanup: remove a[x]
      retire ax1 as retired
      delete ax1, deleted
    = b1 active {name:fixed} under ay1
    = c1 active {name:fixed} under ay1
    = d1 active {name:fixed} under ay1
    = ay1 active {name:y}
    "
  `);
});

test("one item's replacement replaces a child that is bound to them all", async () => {
  const account = await accountOf(
    { a: {}, b: under('a') },
    {
      a: {
        ...each,
        input: ({ item, account }) => ({ name: item === 'y' ? account.input.name : item }),
      },
      b: fixed,
    },
  );
  account.create('b', { name: 'ada', items: ['x', 'y'] });
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a[x]; converge a[y]; converge b after a[x]+a[y]
      create ay2 {name:eve} replacing ay1, created
      create b2 {name:fixed} under ax1+ay2 replacing b1, created
    cleanup: remove b; remove a[y] after b
      delete b1, deleted
      delete ay1, deleted
    = ax1 active {name:x}
    = ay2 active {name:eve}
    = b2 active {name:fixed} under ax1+ay2
    "
  `);
});

test('with deleteFirst, what lives under the object goes too, and what only maps its id stays', async () => {
  const account = await accountOf(
    { a: { deleteFirst: true }, b: under('a', { movable: true }), c: under('b'), d: {}, e: {} },
    {
      b: fixed,
      c: fixed,
      d: { ...under('a'), input: ({ needs }) => ({ name: 'd', note: needs.a.id }) },
      e: noted,
    },
  );
  account.create('c d e');
  expect(account.update({ ...eve, ...renoted })).toMatchInlineSnapshot(`
    "
    apply: converge e; converge a; converge d after a; converge b after a; converge c after b
      update e1 {name:fixed,note:new}, updated
      skip a, deferred
      skip d, deferred
      skip b, deferred
      skip c, deferred
    cleanup: remove c; remove b after c; remove a after b
      retire a1 as retired
      retire b1 as retired
      retire c1 as retired
      delete c1, deleted
      delete b1, deleted
      delete a1, deleted
    rebuild: converge a; converge d after a; converge b after a; converge c after b
      create a2 {name:eve,note:new}, created
      update d1 {name:d,note:a2} under a2, updated
      create b2 {name:fixed} under a2, created
      create c2 {name:fixed} under b2, created
    = e1 active {name:fixed,note:new}
    = d1 active {name:d,note:a2} under a2
    = a2 active {name:eve,note:new}
    = b2 active {name:fixed} under a2
    = c2 active {name:fixed} under b2
    "
  `);
});

test('a step of a rebuild that has to delete first gets another round', async () => {
  const account = await accountOf(
    { a: { deleteFirst: true }, b: { deleteFirst: true } },
    { b: { ...under('a'), input: ({ needs }) => ({ name: needs.a.id }) } },
  );
  account.create('b');
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      skip a, deferred
      skip b, deferred
    cleanup: remove a
      retire a1 as retired
      delete a1, deleted
    rebuild: converge a; converge b after a
      create a2 {name:eve}, created
      skip b, deferred
    cleanup: remove b
      retire b1 as retired
      delete b1, deleted
    rebuild: converge b
      create b2 {name:a2} under a2, created
    = a2 active {name:eve}
    = b2 active {name:a2} under a2
    "
  `);
});

test('what a deleteFirst object only triggers is not put off with it', async () => {
  const account = await accountOf(
    { a: { deleteFirst: true }, b: {} },
    { b: noted },
    triggers('create-a', ['create-b']),
  );
  account.create('a');
  expect(account.update({ ...eve, ...renoted })).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a if a
      skip a, deferred
      update b1 {name:fixed,note:new}, updated
    cleanup: remove a
      retire a1 as retired
      delete a1, deleted
    rebuild: converge a
      create a2 {name:eve,note:new}, created
    = b1 active {name:fixed,note:new}
    = a2 active {name:eve,note:new}
    "
  `);
});

test('an action runs once, unless it reruns, which waits for the point of no return', async () => {
  const account = await accountOf(
    {
      a: {},
      once: { action: true, ...under('a') },
      again: { action: true, rerun: true, ...under('a') },
    },
    { once: noted, again: noted },
  );
  account.create('p::once p::again');
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a; converge once after a; converge again after a
    = a1 active {name:ada}
    = once1 active {name:fixed} under a1
    = again1 active {name:fixed} under a1
    "
  `);
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge once after a; converge again after a
      update a1 {name:ada,note:new}, updated
      skip again, deferred
    rebuild: converge again
      create again2 {name:fixed,note:new} under a1 replacing again1, done
    cleanup: remove again as compensate-again
      forget again1, done
    = a1 active {name:ada,note:new}
    = once1 active {name:fixed} under a1
    = again2 active {name:fixed,note:new} under a1
    "
  `);
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge once after a; converge again after a
      create a2 {name:eve,note:new} replacing a1, created
      relink once1, done
      skip again, deferred
    rebuild: converge again
      create again3 {name:fixed,note:new} under a2 replacing again2, done
    cleanup: remove again as compensate-again; remove a after again
      forget again2, done
      delete a1, deleted
    = once1 active {name:fixed} under a2
    = a2 active {name:eve,note:new}
    = again3 active {name:fixed,note:new} under a2
    "
  `);
});

test('an action is not forgotten with a deleteFirst object that it needs', async () => {
  const account = await accountOf({
    a: { deleteFirst: true },
    once: { action: true, ...under('a') },
  });
  account.create('p::once');
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge once after a
      skip a, deferred
      skip once, deferred
    cleanup: remove a
      retire a1 as retired
      delete a1, deleted
    rebuild: converge a; converge once after a
      create a2 {name:eve}, created
      relink once1, done
    = once1 active {name:ada} under a2
    = a2 active {name:eve}
    "
  `);
});

test('a resource that is given another type is replaced, with no need to delete first', async () => {
  const account = await accountOf({ a: {}, b: { deleteFirst: true } }, { x: { type: 'a' } });
  account.create('x');
  await account.deploy({ a: {}, b: { deleteFirst: true } }, { x: { type: 'b' } });
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge x
      create x2 {name:ada} replacing x1, created
    cleanup: remove x
      delete x1, deleted
    = x2 active {name:ada}
    "
  `);
});

test('a change that the plugin cannot make is refused, with the fields', async () => {
  const account = await accountOf(
    {
      a: { update: undefined, immutable: [] },
      b: {
        consequences: () => ({ name: { refused: 'Never.' }, note: { refused: 'Never.' } }),
        immutable: undefined,
      },
    },
    {
      a: { input: ({ account }) => account.input.a },
      b: { input: ({ account }) => account.input.b },
    },
  );
  account.create('a b', { a: ada, b: ada });
  expect(
    refusalOf(() => account.check.update({ a: { name: 'eve', note: 'new' } })),
  ).toMatchInlineSnapshot(
    `"invalid-input: p.a cannot change (name, note): its plugin has no update method, and does not list that as immutable, which would replace it."`,
  );
  expect(
    refusalOf(() => account.check.update({ b: { name: 'eve', note: 'new' } })),
  ).toMatchInlineSnapshot(`"invalid-input: p.b cannot change (name, note): Never."`);
});

test('a movable child with no update cannot follow a replacement, but can lose a parent', async () => {
  const account = await accountOf(
    { a: {}, b: { ...under('a', { movable: true, optional: true }), update: undefined }, c: {} },
    { a: paid, b: { ...fixed, ...under('c') } },
  );
  account.create('b', { name: 'ada', paid: true });
  expect(refusalOf(() => account.check.update(eve))).toMatchInlineSnapshot(
    `"invalid-input: p.b cannot change (p.a): its plugin has no update method, and does not list that as immutable, which would replace it."`,
  );
  expect(account.update({ paid: false })).toMatchInlineSnapshot(`
    "
    apply: converge c; converge b after c
      relink b1, done
    cleanup: remove a
      retire a1 as retired
      delete a1, deleted
    = c1 active {name:ada}
    = b1 active {name:fixed} under c1
    "
  `);
});

test('a plugin can have one change replace the object', async () => {
  const account = await accountOf({
    a: {
      consequences: ({ input, previous, state }) =>
        input.note === 'new' && previous.note === state.note
          ? { note: { replaces: true } }
          : undefined,
    },
  });
  account.create('a', old);
  expect(account.update({ note: 'other' })).toMatchInlineSnapshot(`
    "
    apply: converge a
      update a1 {name:ada,note:other}, updated
    = a1 active {name:ada,note:other}
    "
  `);
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a
      create a2 {name:ada,note:new} replacing a1, created
    cleanup: remove a
      delete a1, deleted
    = a2 active {name:ada,note:new}
    "
  `);
});

test('a plugin whose consequences throw is named, and is not asked when nothing changes', async () => {
  const account = await accountOf({ a: { consequences: () => JSON.parse('') } });
  account.create('a');
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
    = a1 active {name:ada}
    "
  `);
  expect(refusalOf(() => account.check.update(renoted))).toMatchInlineSnapshot(
    `"invalid-plugin: The \`consequences\` of p.a threw in the plugin 'p': Unexpected end of JSON input"`,
  );
});

test('an input with no fields is replaced as a whole', async () => {
  const account = await accountOf(
    { a: { input: z.string(), consequences: () => JSON.parse('') } },
    { a: { input: ({ account }) => account.input.name } },
  );
  account.create('a');
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a
      create a2 eve replacing a1, created
    cleanup: remove a
      delete a1, deleted
    = a2 active eve state {0:e,1:v,2:e}
    "
  `);
});

test('an update that ended in doubt is sent again, and keeps both parents until then', async () => {
  const account = await accountOf(movable, { b: { ...noted, optional: true } });
  account.create('b', old);
  expect(account.update({ ...eve, ...renoted }, { calls: { 'update b1': 'lost for good' } }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      create a2 {name:eve,note:new} replacing a1, created
      update b1 {name:fixed,note:new} under a2, lost for good
      stop b1 unsure of its update
    = a1 active retired {name:ada,note:old}
    = b1 active {name:fixed,note:old} under a1 perhaps {name:fixed,note:new} under a2
    = a2 active {name:eve,note:new}
    "
  `);
  expect(account.update({ name: 'ivy', note: null }, { calls: { 'update b1': 'lost for good' } }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      create a3 {name:ivy} replacing a2, created
      update b1 {name:fixed} under a3, lost for good
      stop b1 unsure of its update
    = a1 active retired {name:ada,note:old}
    = b1 active {name:fixed,note:old} under a1 perhaps {name:fixed,note:new} under a3+a2
    = a2 active retired {name:eve,note:new}
    = a3 active {name:ivy}
    "
  `);
  expect(account.update({ note: 'old' })).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      update a3 {name:ivy,note:old}, updated
      update b1 {name:fixed,note:old} under a3, updated
    cleanup: remove a; remove a
      delete a1, deleted
      delete a2, deleted
    = b1 active {name:fixed,note:old} under a3
    = a3 active {name:ivy,note:old}
    "
  `);
});

test('an update that is tried again keeps its call key, and one that returns nothing keeps the state', async () => {
  const account = await accountOf({ a: {} });
  account.create('a', old);
  expect(account.update(renoted, { calls: { 'update a1': ['lost', 'silent'] } }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a
      update a1 {name:ada,note:new}, lost
      update a1 {name:ada,note:new}, same call key, silent, updated
    = a1 active {name:ada,note:new} state {note:old,name:ada}
    "
  `);
});

test("an object's first id is remembered when its id changes", async () => {
  const account = await accountOf({ a: {} });
  account.create('a');
  expect(account.update({ note: 'one' }, { calls: { 'update a1': { id: 'second' } } }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a
      update a1 {name:ada,note:one}, updated
    = a1 active {name:ada,note:one} id second first a1
    "
  `);
  expect(account.update({ note: 'two' }, { calls: { 'update a1': { id: 'third' } } }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a
      update a1 {name:ada,note:two}, updated
    = a1 active {name:ada,note:two} id third first a1
    "
  `);
});

test("a record takes note of the config's retain and of being listed, with no call", async () => {
  const account = await accountOf({ a: {} });
  account.create('a');
  await account.deploy({ a: {} }, { a: {} });
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
      relink a1, done
    = a1 active {name:ada}
    "
  `);
  await account.deploy({ a: {} }, { a: { retain: true } });
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
      relink a1, done
    = a1 active retained {name:ada}
    "
  `);
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
    = a1 active retained {name:ada}
    "
  `);
  await account.deploy({ a: {} });
  expect(account.update(renoted)).toContain('a1 active retained');
  expect(account.record('a1').listed).toBe(true);
  await account.deploy({ a: {} }, { a: { retain: false } });
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
      relink a1, done
    = a1 active {name:ada,note:new}
    "
  `);
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
    = a1 active {name:ada,note:new}
    "
  `);
});

test('retain: false does not take an adopted object', async () => {
  const account = await accountOf({ a: {} }, { a: { retain: false } });
  account.adopt('a');
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a
      update a1 {name:ada,note:new}, updated
    = a1 active adopted {name:ada,note:new}
    "
  `);
});

test('a repair puts back what changed, and makes again what is missing', async () => {
  const account = await accountOf({
    ...chain,
    d: { volatile: ['seen'] },
    e: { read: undefined },
    f: { update: undefined },
  });
  account.create('c d e f', old);
  expect(account.repair({ reads: { a1: renoted, b1: 'missing', d1: { seen: 1 }, f1: renoted } }))
    .toMatchInlineSnapshot(`
    "
    apply: repair d; repair e; repair f; repair a; repair b after a; repair c after b
      read d1 asking service
      read f1 asking service
      skip f, unsupported: It has changed at the service, and Provisio cannot update it.
      read a1 asking service
      update a1 {name:ada,note:old} from {id:a1,note:new,name:ada}, to repair, updated
      read b1 asking service
      mark b1 as missing
      create b2 {name:ada,note:old} under a1 replacing b1, to repair, created
      read c1 asking service
      create c2 {name:ada,note:old} under b2 replacing c1, to repair, created
    cleanup: remove c; remove b after c
      delete c1, deleted
      forget b1, released
    = d1 active {name:ada,note:old}
    = e1 active {name:ada,note:old}
    = f1 active {name:ada,note:old}
    = a1 active {name:ada,note:old}
    = b2 active {name:ada,note:old} under a1
    = c2 active {name:ada,note:old} under b2
    "
  `);
});

test('what a repair found missing is made again by an update, or found by the next repair', async () => {
  const account = await accountOf(
    { a: {}, b: {} },
    { a: { optional: true }, b: { optional: true } },
  );
  account.create('a b');
  expect(
    account.repair({
      reads: { a1: 'missing', b1: 'missing' },
      calls: { 'create a2': 'refused', 'create b2': 'refused' },
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: repair a; repair b
      read a1 asking service
      mark a1 as missing
      create a2 {name:ada} replacing a1, to repair, refused
      read b1 asking service
      mark b1 as missing
      create b2 {name:ada} replacing b1, to repair, refused
    = a1 missing {name:ada}
    = b1 missing {name:ada}
    "
  `);
  expect(account.repair({ reads: { a1: 'missing' }, ...refusing('create a3') }))
    .toMatchInlineSnapshot(`
    "
    apply: repair a; repair b
      read a1 asking service
      create a3 {name:ada} replacing a1, to repair, refused
      read b1 asking service
      mark b1 as present
    = a1 missing {name:ada}
    = b1 active {name:ada}
    "
  `);
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b
      create a4 {name:ada} replacing a1, to repair, created
    cleanup: remove a
      forget a1, released
    = b1 active {name:ada}
    = a4 active {name:ada}
    "
  `);
});

test('a create makes again what is missing', async () => {
  const account = await accountOf({ a: {} });
  account.create('a');
  account.edit('a1', { status: 'missing' });
  expect(account.create('a')).toMatchInlineSnapshot(`
    "
    apply: ensure a
      create a2 {name:ada} replacing a1, created
    = a1 missing retired {name:ada}
    = a2 active {name:ada}
    "
  `);
});

test('a notice that has changed is reason to update, and one that throws is not', async () => {
  const account = await accountOf({
    a: { volatile: ['terms'], notice: ({ terms }) => terms },
    b: { notice: () => JSON.parse('') },
  });
  account.create('a b');
  expect(account.repair({ reads: { a1: { terms: 'accepted' } } })).toMatchInlineSnapshot(`
    "
    apply: repair a; repair b
      read a1 asking service
      update a1 {name:ada} from {id:a1,name:ada,terms:accepted}, to repair, updated
      read b1 asking service
    = a1 active {name:ada}
    = b1 active {name:ada}
    "
  `);
});

test("an update that may have landed is undone by the next, although the record's input is as asked", async () => {
  const account = await accountOf({ a: {} }, { a: { optional: true } });
  account.create('a', old);
  account.update(renoted, { calls: { 'update a1': 'lost for good' } });
  expect(account.update({ note: 'old' })).toMatchInlineSnapshot(`
  "
  apply: converge a
    update a1 {name:ada,note:old}, updated
  = a1 active {name:ada,note:old}
  "
`);
});
