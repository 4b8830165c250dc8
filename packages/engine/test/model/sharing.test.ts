// Objects that several accounts use.
import { expect, test } from 'vitest';
import { accountOf } from './account.js';
import { refusalOf } from './describe.js';
import {
  ada,
  chain,
  eve,
  fixed,
  movable,
  old,
  refusing,
  renoted,
  shared,
  stays,
  under,
} from './shapes.js';

test('the first account makes the object, and the last deletes it', async () => {
  const account = await accountOf({ a: {} }, { a: shared });
  expect(account.create('a')).toMatchInlineSnapshot(`
    "
    apply: ensure a
      join a1
      create a1 {name:fixed}, created
    = a1 active {name:fixed} shared as all
    "
  `);
  expect(account.delete(undefined, { calls: { 'delete a2': 'kept' } })).toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a1 as retired
      release a1
      delete a1, deleted
    "
  `);
});

test('a later account joins the object as it is, and lets go of it', async () => {
  const account = await accountOf({ a: {} }, { a: shared });
  expect(account.create('a', old, { joins: { a1: { input: { name: 'fixed' } } } }))
    .toMatchInlineSnapshot(`
    "
    apply: ensure a
      join a1, linked
    = a2 active {name:fixed} state {} id shared shared as all asked {name:fixed,note:old}
    "
  `);
  expect(account.update()).toMatchInlineSnapshot(`
    "
    apply: converge a
    = a2 active {name:fixed} state {} id shared shared as all asked {name:fixed,note:old}
    "
  `);
  expect(account.delete(undefined, { usedByOthers: ['a2'] })).toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a2 as retired
      release a2, released
    "
  `);
});

test('a join is undone by letting go, and a refused create gives up its reservation', async () => {
  const account = await accountOf({ a: {}, b: {} }, { a: shared, b: shared });
  expect(
    account.create('a b', ada, {
      joins: { a1: {} },
      usedByOthers: ['a2'],
      ...refusing('create b1'),
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b
      join a1, linked
      join b1
      create b1 {name:fixed}, refused
      stop b1
    rollback: remove a
      retire a2 as undone
      release a2, released
    "
  `);
});

test('a create in doubt keeps its lock until it is settled', async () => {
  const account = await accountOf({ a: {} }, { a: shared });
  expect(account.create('a', ada, { calls: { 'create a1': 'lost' }, settles: { a1: 'halts' } }))
    .toMatchInlineSnapshot(`
    "
    apply: ensure a
      join a1
      create a1 {name:fixed}, lost
    rollback: remove a
      retire a1 as undone
      release a1
    = a1 uncertain retired undone {name:fixed} shared as all locked in doubt {firstSentAt:100,since:101}
    "
  `);
  expect(account.create('a')).toMatchInlineSnapshot(`
    "
    apply: ensure a
      take-up a1
      settle a1
      read a1 asking both
      relink a1, linked
    = a1 active {name:fixed} shared as all
    "
  `);
});

test('a change is made under a lock, and takes no call if another account has made it', async () => {
  const account = await accountOf({ a: {} }, { a: shared });
  account.create('a', old);
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a
      lock a1
      update a1 {name:fixed,note:new}, updated
    = a1 active {name:fixed,note:new} shared as all
    "
  `);
  expect(
    account.update(
      { note: 'theirs' },
      { locks: { a1: { input: { name: 'fixed', note: 'theirs' } } } },
    ),
  ).toMatchInlineSnapshot(`
    "
    apply: converge a
      lock a1
      relink a1, done
    = a1 active {name:fixed,note:theirs} state {note:new,name:fixed} shared as all
    "
  `);
  expect(account.update(renoted, refusing('update a1'))).toMatchInlineSnapshot(`
    "
    apply: converge a
      lock a1
      update a1 {name:fixed,note:new}, refused
      stop a1
    rollback: 
    = a1 active {name:fixed,note:theirs} state {note:new,name:fixed} shared as all
    "
  `);
});

test('a change is undone unless another account has changed the object since', async () => {
  const account = await accountOf({ a: {} }, { a: shared });
  account.create('a', old);
  expect(account.update(renoted, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: converge a
      lock a1
      update a1 {name:fixed,note:new}, updated
    rollback: revert a as update-a
      lock a1
      restore a1 by update {name:fixed,note:new} to {name:fixed,note:old}, to undo, updated
    = a1 active {name:fixed,note:old} shared as all
    "
  `);
  let count = 0;
  expect(
    account.update(renoted, {
      cancels: true,
      locks: {
        get a1() {
          return count++ > 0 ? { input: { name: 'fixed', note: 'theirs' } } : {};
        },
      },
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: converge a
      lock a1
      update a1 {name:fixed,note:new}, updated
    rollback: revert a as update-a
      lock a1
      restore a1, done
    = a1 active {name:fixed,note:theirs} state {note:new,name:fixed} shared as all asked {name:fixed,note:old}
    "
  `);
});

test('a shared object is never replaced for one account, and another key is another object', async () => {
  const account = await accountOf(
    { a: { deleteFirst: true } },
    { a: { shared: ({ account }) => account.input.note } },
  );
  account.create('a', old);
  expect(refusalOf(() => account.check.update(eve))).toMatchInlineSnapshot(
    `"invalid-input: A change to name would replace p.a, which is shared. Give it another \`shared\` key as well."`,
  );
  expect(account.update(renoted, { joins: { a2: {} }, usedByOthers: ['a1'] }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a
      join a2, linked
    cleanup: remove a
      release a1, released
    = a3 active {name:ada,note:new} state {} id shared shared as new
    "
  `);
});

test('one that was left behind is read, and then brought up to date or made again', async () => {
  const account = await accountOf(
    { a: {}, b: {}, c: {}, d: {} },
    { a: shared, b: shared, c: shared, d: shared },
  );
  const left = { status: 'left-behind', input: { name: 'fixed', note: 'old' } };
  const joins = { a1: left, b1: left, c1: { ...left, input: { name: 'other' } }, d1: left };
  expect(
    account.create('a b c d', renoted, {
      joins,
      reads: { b2: 'missing' },
      usedByOthers: ['a2'],
      ...refusing('update d2'),
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b; ensure c; ensure d
      join a1
      read a2 asking both
      update a2 {name:fixed,note:new}, linked
      join b1
      read b2 asking both
      discard b2
      join b3
      create b3 {name:fixed,note:new}, created
      join c1
      read c2 asking both
      relink c2, linked
      join d1
      read d2 asking both
      update d2 {name:fixed,note:new}, refused
      stop d2
    rollback: remove c; remove b; remove a
      retire a2 as undone
      retire b3 as undone
      retire c2 as undone
      release c2
      delete c2, to undo, deleted
      release b3
      delete b3, to undo, deleted
      release a2, released
    "
  `);
});

test('one that was left behind can be adopted again', async () => {
  const account = await accountOf({ a: {}, b: {}, c: {} }, { a: shared, b: shared, c: shared });
  expect(account.adopt('a', false, { joins: { a1: { status: 'left-behind' } } }))
    .toMatchInlineSnapshot(`
    "
    apply: adopt a as adopt-a
      join a1
      relink a2, linked
    = a2 active {name:fixed} state {} id shared shared as all
    "
  `);
  expect(account.adopt('b', false, { joins: { b1: {} }, cancels: true, usedByOthers: ['b2'] }))
    .toMatchInlineSnapshot(`
    "
    apply: adopt b as adopt-b
      join b1, linked
    rollback: remove b
      retire b2 as undone
      release b2, released
    = a2 active {name:fixed} state {} id shared shared as all
    "
  `);
  expect(account.adopt('c', false, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: adopt c as adopt-c
      join c1
      adopt c1 theirs, adopted
    rollback: revert c as update-c
      release c1
      forget c1, released
    = a2 active {name:fixed} state {} id shared shared as all
    "
  `);
});

test('an object that passes from one item to another is not removed by a rollback', async () => {
  const account = await accountOf(
    { a: {} },
    {
      a: {
        each: ({ account }) => account.input.items,
        key: ({ key }) => key,
        shared: ({ item }) => item.group,
        ...fixed,
      },
    },
  );
  account.create('a', { items: [{ key: 'x', group: 'one' }] });
  const first = { key: account.record('ax1').key };
  const items = [
    { key: 'x', group: 'two' },
    { key: 'y', group: 'one' },
  ];
  expect(account.update({ items }, { joins: { ay1: first }, cancels: true }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a[x]; converge a[y]
      join ax2
      create ax2 {name:fixed} replacing ax1, created
      join ay1, linked
    rollback: revert a[y] as update-a; remove a[x]
      reinstate ax1
      retire ax2 as undone
      lock ax1
      restore ax1, done
      release ax2
      delete ax2, to undo, deleted
    = ax1 active {name:fixed} state {} id shared shared as one
    "
  `);
  expect(account.update({ items: items.toReversed() }, { joins: { ay2: first } }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a[y]; converge a[x]
      join ay2, linked
      join ax3
      create ax3 {name:fixed}, created
    = ax1 as a[y] active {name:fixed} state {} id shared shared as one
    = ax3 active {name:fixed} shared as two
    "
  `);
  expect(
    refusalOf(() => account.update({ items: [items[0], { key: 'y', group: 'two' }] })),
  ).toMatchInlineSnapshot(`"invalid-input: Two items of p.a have the same \`shared\` key."`);
});

test("a lock that a superseded run kept under another item's name is taken over", async () => {
  const account = await accountOf({ a: {} }, { a: shared });
  expect(
    account.create('a', ada, {
      joins: { a1: { held: true, input: { name: 'fixed' } } },
      cancels: true,
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a
      join a1
      read a2 asking both
      relink a2, linked
    rollback: revert a as update-a
      lock a2
      restore a2, done
    = a2 active retired {name:fixed} state {} id shared shared as all
    "
  `);
});

test('a child that outlives its parent is stranded and replaced, along with its own children', async () => {
  const account = await accountOf(chain, { a: shared, b: shared, c: shared });
  account.create('c');
  expect(account.repair({ reads: { a1: 'missing' } })).toMatchInlineSnapshot(`
    "
    apply: repair a; repair b after a; repair c after b
      read a1 asking service
      lock a1
      mark a1 as missing
      join a2
      create a2 {name:fixed} replacing a1, to repair, created
      read b1 asking service
      lock b1
      mark b1 as stranded
      join b2
      create b2 {name:fixed} under a2 replacing b1, to repair, created
      read c1 asking service
      lock c1
      mark c1 as stranded
      join c2
      create c2 {name:fixed} under b2 replacing c1, to repair, created
    cleanup: remove c; remove b after c; remove a after b
      release c1
      read c1 asking owner
      delete c1, deleted
      release b1
      read b1 asking owner
      delete b1, deleted
      release a1
      forget a1, released
    = a2 active {name:fixed} shared as all
    = b2 active {name:fixed} under a2 shared as all
    = c2 active {name:fixed} under b2 shared as all
    "
  `);
});

test('a stranded child that cannot be deleted is never reused', async () => {
  const account = await accountOf(
    { a: {}, b: { ...under('a'), ...stays } },
    { a: shared, b: shared },
  );
  account.create('b');
  expect(account.repair({ reads: { a1: 'missing' } })).toMatchInlineSnapshot(`
    "
    apply: repair a; repair b after a
      read a1 asking service
      lock a1
      mark a1 as missing
      join a2
      create a2 {name:fixed} replacing a1, to repair, created
      read b1 asking service
      lock b1
      mark b1 as stranded
      join b2
      create b2 {name:fixed} under a2 replacing b1, to repair, created
    cleanup: remove b; remove a after b
      release b1
      read b1 asking owner
      leave b1, left-behind: It stays.
      release a1
      forget a1, released
    = a2 active {name:fixed} shared as all
    = b2 active {name:fixed} under a2 shared as all
    "
  `);
});

test('a stranded child with deleteFirst waits for the point of no return', async () => {
  const account = await accountOf(
    { a: {}, b: { ...under('a'), deleteFirst: true } },
    { a: shared, b: shared },
  );
  account.create('b');
  expect(account.repair({ reads: { a1: 'missing' } })).toMatchInlineSnapshot(`
    "
    apply: repair a; repair b after a
      read a1 asking service
      lock a1
      mark a1 as missing
      join a2
      create a2 {name:fixed} replacing a1, to repair, created
      read b1 asking service
      skip b if no other uses it, deferred
    cleanup: remove b; remove a after b
      retire b1 as retired
      release b1
      delete b1, deleted
      release a1
      forget a1, released
    rebuild: repair b
      join b2
      create b2 {name:fixed} under a2, to repair, created
    = a2 active {name:fixed} shared as all
    = b2 active {name:fixed} under a2 shared as all
    "
  `);
});

test('a shared object that another account found missing is not read, or marked twice', async () => {
  const account = await accountOf({ a: {}, b: {} }, { a: shared, b: shared });
  account.create('a b');
  account.edit('a1', { status: 'missing' });
  expect(account.repair({ reads: { b1: 'missing' }, locks: { b1: { status: 'missing' } } }))
    .toMatchInlineSnapshot(`
    "
    apply: repair a; repair b
      join a2
      create a2 {name:fixed} replacing a1, to repair, created
      read b1 asking service
      lock b1
      stop b1
      join b2
      create b2 {name:fixed} replacing b1, to repair, created
    cleanup: remove a; remove b
      release a1
      forget a1, released
      release b1
      forget b1, released
    = a2 active {name:fixed} shared as all
    = b2 active {name:fixed} shared as all
    "
  `);
});

test('a shared child is not replaced because one account moves to another parent', async () => {
  const account = await accountOf(
    { a: {}, b: under('a') },
    { a: { ...shared, shared: ({ account }) => account.input.name }, b: shared },
  );
  account.create('b');
  expect(refusalOf(() => account.check.update(eve))).toMatchInlineSnapshot(
    `"invalid-input: A change to p.a would replace p.b, which is shared. Give it another \`shared\` key as well."`,
  );
});

test('a shared child is not made under a parent that the input no longer asks for', async () => {
  const account = await accountOf(
    { a: {}, b: under('a'), c: under('a') },
    { a: { ...shared, shared: ({ account }) => account.input.name }, b: shared },
  );
  account.create('a');
  expect(refusalOf(() => account.create('b', eve))).toMatchInlineSnapshot(
    `"invalid-input: p.b is shared, and needs another p.a than the account has. Update the account first."`,
  );
  expect(account.create('c', eve)).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure c after a
      create c1 {name:eve} under a1, created
    = a1 active {name:fixed} shared as ada
    = c1 active {name:eve} under a1
    "
  `);
  account.create('b', ada);
  expect(account.create('b', eve)).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
    = a1 active {name:fixed} shared as ada
    = c1 active {name:eve} under a1
    = b1 active {name:fixed} under a1 shared as all
    "
  `);
});

test('a movable shared child is locked with its new parents, and moved back with its old', async () => {
  const account = await accountOf(movable, {
    a: { ...shared, shared: ({ account }) => account.input.name },
    b: shared,
  });
  account.create('b');
  expect(account.update(eve, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      join a2
      create a2 {name:fixed} replacing a1, created
      lock b1 under a2
      update b1 {name:fixed} under a2, updated
    rollback: revert b as update-b; remove a after b
      reinstate a1
      retire a2 as undone
      lock b1 under a1
      restore b1 by update {name:fixed} to {name:fixed} seeing {a:{id:a1,name:fixed}}, to undo, updated
      release a2
      delete a2, to undo, deleted
    = a1 active {name:fixed} shared as ada
    = b1 active {name:fixed} under a1 shared as all
    "
  `);
});

test("a shared object that the account has retired is joined again, not reused behind the others' backs", async () => {
  const account = await accountOf({ a: {} }, { a: shared });
  account.create('a');
  account.edit('a1', { retired: true });
  expect(account.create('a', renoted, { joins: { a2: { key: account.record('a1').key } } }))
    .toMatchInlineSnapshot(`
  "
  apply: ensure a
    join a2, linked
  = a1 active {name:fixed,note:new} state {} id shared shared as all
  "
`);
});
