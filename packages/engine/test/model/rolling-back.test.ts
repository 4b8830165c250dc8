// Rollbacks, and the reuse of what they leave.
import { expect, test } from 'vitest';
import { accountOf } from './account.js';
import {
  ada,
  chain,
  eve,
  fixed,
  movable,
  noted,
  old,
  refusing,
  renoted,
  stays,
  under,
} from './shapes.js';

test('a create is undone dependents first, and a refused one needs no undoing', async () => {
  const account = await accountOf({ ...chain, d: under('c') });
  expect(account.create('d', ada, refusing('create d1'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a; ensure c after b; ensure d after c
      create a1 {name:ada}, created
      create b1 {name:ada} under a1, created
      create c1 {name:ada} under b1, created
      create d1 {name:ada} under c1, refused
    rollback: remove c; remove b after c; remove a after b
      retire a1 as undone
      retire b1 as undone
      retire c1 as undone
      delete c1, to undo, deleted
      delete b1, to undo, deleted
      delete a1, to undo, deleted
    "
  `);
});

test('what was triggered is undone before its trigger, past a step that did nothing', async () => {
  const definitions = { a: {}, b: {}, c: {} };
  const account = await accountOf(definitions);
  account.create('b');
  const steps = {
    'p::create-a': { onSuccess: ['create-b'] },
    'p::create-b': { onSuccess: ['create-c'] },
  };
  await account.deploy(definitions, {}, { steps });
  expect(account.create('a', ada, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a if a; ensure c after b if b
      create a1 {name:ada}, created
      create c1 {name:ada}, created
    rollback: remove c; remove a after c
      retire a1 as undone
      retire c1 as undone
      delete c1, to undo, deleted
      delete a1, to undo, deleted
    = b1 active {name:ada}
    "
  `);
});

test('a create in doubt is settled before it is removed', async () => {
  const account = await accountOf({
    a: {},
    b: {},
    c: { action: true },
    d: { action: true, compensate() {} },
  });
  expect(
    account.create('a b p::c p::d', ada, {
      calls: { 'create a1': 'lost', 'create b1': 'lost', 'create c1': 'lost', 'create d1': 'lost' },
      settles: { b1: 'absent' },
      cancels: true,
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b; ensure c; ensure d
      create a1 {name:ada}, lost
      create b1 {name:ada}, lost
      create c1 {name:ada}, lost
      create d1 {name:ada}, lost
    rollback: remove d as compensate-d; remove c as compensate-c; remove b; remove a
      retire a1 as undone
      retire b1 as undone
      retire c1 as undone
      retire d1 as undone
      settle d1
      delete d1, to undo, done
      forget c1, done
      settle b1
      forget b1, unchanged: It was never made.
      settle a1
      delete a1, to undo, deleted
    "
  `);
});

test("an update is put back, and a child is handed its parent's old state", async () => {
  const account = await accountOf({ ...chain, a: { volatile: ['etag'] } });
  account.create('c', old);
  expect(
    account.update(renoted, {
      calls: { 'update a1': { etag: 2 }, 'update c1': 'refused', 'restore a1': ['lost', 'silent'] },
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after b
      update a1 {name:ada,note:new}, updated
      update b1 {name:ada,note:new} under a1, updated
      update c1 {name:ada,note:new} under b1, refused
      stop c1
    rollback: revert b as update-b; revert a as update-a after b
      restore b1 by update {name:ada,note:new} to {name:ada,note:old} seeing {a:{id:a1,note:old,name:ada,etag:2}}, to undo, updated
      restore a1 by update {name:ada,note:new} to {name:ada,note:old}, to undo, lost
      restore a1 by update {name:ada,note:new} to {name:ada,note:old}, to undo, same call key, silent, updated
    = a1 active {name:ada,note:old}
    = b1 active {name:ada,note:old} under a1
    = c1 active {name:ada,note:old} under b1
    "
  `);
});

test("a child is handed its parent's new state where the old would not lead to it, or will not come back", async () => {
  const account = await accountOf(
    {
      a: {},
      b: { consequences: () => ({ note: { irreversible: 'For good.' } }) },
      e: {},
      c: { needs: { a: 'a', b: 'b', e: 'e' } },
      d: under('c'),
    },
    { e: fixed },
  );
  account.create('d', old);
  expect(
    account.update(renoted, { calls: { 'update a1': { id: 'renamed' }, 'update d1': 'refused' } }),
  ).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b; converge e; converge c after a+b+e; converge d after c
      update a1 {name:ada,note:new}, updated
      update b1 {name:ada,note:new}, updated
      update c1 {name:ada,note:new} under a1+b1+e1, updated
      update d1 {name:ada,note:new} under c1, refused
      stop d1
    rollback: revert c as update-c; revert b as update-b after c; revert a as update-a after c
      restore c1 by update {name:ada,note:new} to {name:ada,note:old} seeing {a:{id:renamed,note:new,name:ada},b:{id:b1,note:new,name:ada},e:{id:e1,name:fixed}}, to undo, updated
      restore b1, done: Its change stays. For good.
      restore a1 by update {name:ada,note:new} to {name:ada,note:old}, to undo, updated
    = a1 active {name:ada,note:old}
    = b1 active {name:ada,note:old} state {note:new,name:ada}
    = e1 active {name:fixed}
    = c1 active {name:ada,note:old} under a1+b1+e1
    = d1 active {name:ada,note:old} under c1
    "
  `);
});

test('an update that may have landed is undone only once it cannot land any more', async () => {
  const account = await accountOf({ a: {}, b: {} });
  account.create('a b', old);
  expect(
    account.update(renoted, {
      calls: { 'update a1': 'lost', 'update b1': 'lost for good' },
      cancels: true,
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b
      update a1 {name:ada,note:new}, lost
      update b1 {name:ada,note:new}, lost for good
      stop b1 unsure of its update
    rollback: revert b as update-b; revert a as update-a
      stop a1 unsure of its update
      restore b1 by update {name:ada,note:new} to {name:ada,note:old} not before 105, to undo, updated
      restore a1 by update {name:ada,note:new} to {name:ada,note:old} not before 105, to undo, updated
    = a1 active {name:ada,note:old}
    = b1 active {name:ada,note:old}
    "
  `);
});

test('a replacement is removed and the old object reinstated, and a relink is put back', async () => {
  const account = await accountOf(
    { a: {}, b: {}, c: under('b') },
    { b: { ...fixed, ...under('a') } },
  );
  account.create('c');
  expect(account.update(eve, refusing('create c2'))).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after b
      create a2 {name:eve} replacing a1, created
      relink b1, done
      create c2 {name:eve} under b1 replacing c1, refused
    rollback: revert b as update-b; remove a after b
      reinstate a1
      retire a2 as undone
      restore b1, done
      delete a2, to undo, deleted
    = a1 active {name:ada}
    = b1 active {name:fixed} under a1
    = c1 active {name:ada} under b1
    "
  `);
});

test('the part of a change that can be undone is, and the rest is listed', async () => {
  const account = await accountOf({
    a: { immutable: [], consequences: () => ({ name: { irreversible: 'For good.' } }) },
    b: under('a'),
  });
  account.create('b', old);
  expect(
    account.update(
      { ...eve, ...renoted },
      { calls: { 'create b2': 'refused', 'restore a1': 'silent' } },
    ),
  ).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      update a1 {name:eve,note:new}, updated
      create b2 {name:eve,note:new} under a1 replacing b1, refused
    rollback: revert a as update-a
      restore a1 by update {name:eve,note:new} to {name:eve,note:old}, to undo, silent, updated: Its change stays. For good.
    = a1 active {name:ada,note:old} state {note:new,name:eve}
    = b1 active {name:ada,note:old} under a1
    "
  `);
  expect(account.update({ name: 'ivy' }, { calls: { 'update a1': 'lost for good' } }))
    .toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      update a1 {name:ivy,note:old}, lost for good
      stop a1 unsure of its update
    rollback: revert a as update-a
      restore a1, done: Its change may have been made, and would stay. For good.
    = a1 active {name:ada,note:old} state {note:new,name:eve}
    = b1 active {name:ada,note:old} under a1
    "
  `);
});

test('a move is undone even where the change of input cannot be', async () => {
  const account = await accountOf(
    {
      a: {},
      b: {
        ...under('a', { movable: true }),
        consequences: () => ({ note: { irreversible: 'For good.' } }),
      },
    },
    { a: { input: ({ account }) => ({ name: account.input.name }) }, b: noted },
  );
  account.create('b', old);
  expect(account.update({ ...eve, note: null }, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a
      create a2 {name:eve} replacing a1, created
      update b1 {name:fixed} under a2, updated
    rollback: revert b as update-b; remove a after b
      reinstate a1
      retire a2 as undone
      restore b1 by update {name:fixed} to {name:fixed} seeing {a:{id:a1,name:ada}}, to undo, updated: Its change stays. For good.
      delete a2, to undo, deleted
    = a1 active {name:ada}
    = b1 active {name:fixed,note:old} state {name:fixed} under a1
    "
  `);
});

test('an object that was moved from under a missing parent stays, and keeps the new one', async () => {
  const account = await accountOf({ ...movable, c: under('b', { movable: true }) });
  account.create('c');
  account.suspend();
  expect(account.repair({ reads: { a1: 'missing', c1: renoted }, ...refusing('update c1') }))
    .toMatchInlineSnapshot(`
    "
    apply: repair a; repair b after a; repair c after b
      read a1 asking service
      mark a1 as missing
      create a2 {name:ada} replacing a1, to repair, created
      read b1 asking service
      update b1 {name:ada} under a2, to repair, updated
      read c1 asking service
      update c1 {name:ada} under b1 from {id:c1,note:new,name:ada,off:true}, to repair, refused
      stop c1
    rollback: revert b as update-b
      restore b1, done: Its old parent is missing, so it stays as changed, under the new one.
    suspend: suspend a
      suspend a2, suspended
    = a1 missing retired wasSuspended {name:ada} state {name:ada,off:true}
    = b1 suspended {name:ada} state {name:ada,off:true} under a2
    = c1 suspended {name:ada} state {name:ada,off:true} under b1
    = a2 suspended {name:ada} state {name:ada,off:true}
    "
  `);
});

test('such a move is sent again if it may not have landed', async () => {
  const account = await accountOf(movable);
  account.create('b');
  expect(account.repair({ reads: { a1: 'missing' }, calls: { 'update b1': ['lost for good'] } }))
    .toMatchInlineSnapshot(`
    "
    apply: repair a; repair b after a
      read a1 asking service
      mark a1 as missing
      create a2 {name:ada} replacing a1, to repair, created
      read b1 asking service
      update b1 {name:ada} under a2, to repair, lost for good
      stop b1 unsure of its update
    rollback: revert b as update-b
      update b1 {name:ada} under a2, to undo, updated: Its old parent is missing, so it stays as changed, under the new one.
    = a1 missing retired {name:ada}
    = b1 active {name:ada} under a2
    = a2 active {name:ada}
    "
  `);
});

test('what must go after an object that stays in use is left, and otherwise goes second', async () => {
  const account = await accountOf({ a: {}, b: under('a', { removeFirst: true }), c: under('b') });
  expect(account.create('c', ada, refusing('create c1'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a; ensure c after b
      create a1 {name:ada}, created
      create b1 {name:ada} under a1!, created
      create c1 {name:ada} under b1, refused
    rollback: remove a; remove b after a
      retire a1 as undone
      retire b1 as undone
      delete a1, to undo, deleted
      delete b1, to undo, deleted
    "
  `);
  account.create('a');
  expect(account.create('c', old, refusing('create c2'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a; ensure c after b
      create b2 {name:ada,note:old} under a2!, created
      create c2 {name:ada,note:old} under b2, refused
    rollback: remove b
      retire b2 as undone
      leave b2, left-behind: It can be removed only after a, which is still in use.
    = a2 active {name:ada}
    = b2 left-behind {name:ada,note:old} under a2!
    "
  `);
});

test('what is left behind is read and reused, and left again if that run fails too', async () => {
  const account = await accountOf({ a: stays, b: under('a') });
  expect(account.create('b', old, refusing('create b1'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      create a1 {name:ada,note:old}, created
      create b1 {name:ada,note:old} under a1, refused
    rollback: remove a
      retire a1 as undone
      leave a1, left-behind: It stays.
    = a1 left-behind {name:ada,note:old}
    "
  `);
  expect(account.create('b', old, refusing('create b2'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      read a1 asking both
      relink a1, linked
      create b2 {name:ada,note:old} under a1, refused
    rollback: revert a as update-a
      restore a1, left-behind: It stays.
    = a1 left-behind {name:ada,note:old}
    "
  `);
  expect(account.create('b', { ...ada, ...renoted }, refusing('create b3'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      read a1 asking both
      update a1 {name:ada,note:new}, linked
      create b3 {name:ada,note:new} under a1, refused
    rollback: revert a as update-a
      restore a1 by update {name:ada,note:new} to {name:ada,note:old}, to undo, left-behind: It stays.
    = a1 left-behind {name:ada,note:old}
    "
  `);
  expect(account.create('b', old, { reads: { a1: { note: 'by hand' } } })).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      read a1 asking both
      update a1 {name:ada,note:old} from {id:a1,note:by hand,name:ada}, linked
      create b4 {name:ada,note:old} under a1, created
    = a1 active {name:ada,note:old}
    = b4 active {name:ada,note:old} under a1
    "
  `);
});

test("what is left behind is not reused if it is gone, is another's, or cannot become what is asked", async () => {
  const account = await accountOf(
    {
      a: stays,
      b: { ...stays, read: undefined },
      c: stays,
      d: { ...stays, consequences: () => ({ note: { refused: 'No.' } }) },
    },
    { c: { input: ({ account }) => ({ name: account.input.note }) } },
  );
  account.create('a b c d', old, { cancels: true });
  expect(
    account.create('a b c d', { ...ada, ...renoted }, { reads: { a1: 'missing', b1: 'taken' } }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b; ensure c; ensure d
      read a1 asking both
      discard a1
      create a2 {name:ada,note:new}, created
      read b1 asking owner
      discard b1
      create b2 {name:ada,note:new}, created
      create c2 {name:new}, created
      create d2 {name:ada,note:new}, created
    = c1 left-behind {name:old}
    = d1 left-behind {name:ada,note:old}
    = a2 active {name:ada,note:new}
    = b2 active {name:ada,note:new}
    = c2 active {name:new}
    = d2 active {name:ada,note:new}
    "
  `);
});

test('what is left behind under a parent that is still there is reused only if it can move', async () => {
  const account = await accountOf(
    {
      a: {},
      b: { ...under('a'), ...stays },
      c: { ...under('a', { movable: true }), ...stays },
      d: stays,
    },
    { b: fixed, c: fixed, d: { ...fixed, ...under('a') } },
  );
  account.create('a');
  account.create('b c d', ada, { cancels: true });
  account.stored.wanted.targets.push('p.b', 'p.c', 'p.d');
  expect(account.update(eve)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after a; converge d after a
      create a2 {name:eve} replacing a1, created
      create b2 {name:fixed} under a2, created
      read c1 asking both under a2
      update c1 {name:fixed} under a2, linked
      read d1 asking both under a2
      relink d1, linked
    cleanup: remove a
      delete a1, deleted
    = b1 left-behind {name:fixed} under a1
    = c1 active {name:fixed} under a2
    = d1 active {name:fixed} under a2
    = a2 active {name:eve}
    = b2 active {name:fixed} under a2
    "
  `);
});

test('what is left behind under the same parent, or under one that is gone, is reused', async () => {
  const account = await accountOf({ a: {}, e: {}, b: { needs: { a: 'a', e: 'e' }, ...stays } });
  account.create('a');
  account.create('b', ada, { cancels: true });
  expect(account.create('b')).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure e; ensure b after a+e
      create e2 {name:ada}, created
      read b1 asking both under a1+e2
      relink b1, linked
    = a1 active {name:ada}
    = b1 active {name:ada} under a1+e2
    = e2 active {name:ada}
    "
  `);
});

test('an object with no update is reused as it is where the plugin says what makes it another', async () => {
  const account = await accountOf(
    {
      a: { ...stays, update: undefined },
      b: { ...stays, update: undefined, immutable: undefined },
      c: { ...stays, update: undefined, immutable: undefined },
      d: { ...stays, update: undefined, immutable: undefined, ...under('e') },
      e: {},
    },
    { c: fixed },
  );
  account.create('a b c d', old, { cancels: true });
  expect(account.create('a b c d', { ...ada, ...renoted }, { reads: { a1: { note: 'by hand' } } }))
    .toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b; ensure c; ensure e; ensure d after e
      read a1 asking both
      relink a1, linked
      create b2 {name:ada,note:new}, created
      read c1 asking both
      relink c1, linked
      create e2 {name:ada,note:new}, created
      read d1 asking both under e2
      relink d1, linked
    = a1 active {name:ada,note:old}
    = b1 left-behind {name:ada,note:old}
    = c1 active {name:fixed}
    = d1 active {name:ada,note:old} under e2
    = b2 active {name:ada,note:new}
    = e2 active {name:ada,note:new}
    "
  `);
});

test('a replacement reuses what an earlier one left behind', async () => {
  const account = await accountOf({ a: stays });
  account.create('a');
  account.update(eve);
  expect(account.update(ada, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: converge a
      read a1 asking both
      relink a1 replacing a2, linked
    rollback: revert a as update-a
      reinstate a2
      restore a1, left-behind: It stays.
    = a1 left-behind {name:ada}
    = a2 active {name:eve}
    "
  `);
  expect(account.update(ada)).toMatchInlineSnapshot(`
    "
    apply: converge a
      read a1 asking both
      relink a1 replacing a2, linked
    cleanup: remove a
      leave a2, left-behind: It stays.
    = a1 active {name:ada}
    = a2 left-behind {name:eve}
    "
  `);
});

test('what compensate kept is taken back by an update, and goes back through compensate', async () => {
  const account = await accountOf({ a: { compensate() {} }, b: under('a') });
  expect(account.create('b', ada, { calls: { 'create b1': 'refused', 'delete a1': 'kept' } }))
    .toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      create a1 {name:ada}, created
      create b1 {name:ada} under a1, refused
    rollback: remove a
      retire a1 as undone
      compensate a1, to undo, kept, left-behind: Kept.
    = a1 left-behind compensated {name:ada}
    "
  `);
  expect(account.create('b', ada, refusing('update a1'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      read a1 asking both
      update a1 {name:ada}, to reuse, refused
      stop a1
    rollback: 
    = a1 left-behind compensated {name:ada}
    "
  `);
  expect(account.create('b', ada, { calls: { 'create b2': 'refused', 'delete a1': 'kept' } }))
    .toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a
      read a1 asking both
      update a1 {name:ada}, to reuse, linked
      create b2 {name:ada} under a1, refused
    rollback: remove a
      retire a1 as undone
      compensate a1, to undo, kept, left-behind: Kept.
    = a1 left-behind compensated {name:ada}
    "
  `);
  expect(account.delete(undefined, { calls: { 'delete a1': 'kept' } })).toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a1 as retired
      read a1 asking owner
      delete a1, kept, left-behind: Kept.
    = a1 left-behind compensated {name:ada}
    "
  `);
  expect(account.create('a')).toMatchInlineSnapshot(`
    "
    apply: ensure a
      read a1 asking both
      update a1 {name:ada}, to reuse, linked
    = a1 active {name:ada}
    "
  `);
});

test('a retained object and an action that cannot be undone stay on record for the next attempt', async () => {
  const account = await accountOf(
    { a: {}, b: { action: true, compensate: { impossible: 'It was sent.' } } },
    { a: { retain: true } },
  );
  expect(account.create('a p::b', ada, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b
      create a1 {name:ada}, created
      create b1 {name:ada}, done
    rollback: remove b as compensate-b; remove a
      retire a1 as undone
      retire b1 as undone
      leave b1, left-behind: It was sent.
      leave a1, left-behind: It is retained: Provisio never deletes it.
    = a1 left-behind retained {name:ada}
    = b1 left-behind {name:ada}
    "
  `);
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b as compensate-b
      retire a1 as retired
      retire b1 as retired
      leave a1, left-behind: It is retained: Provisio never deletes it.
      leave b1, left-behind: It was sent.
    = a1 left-behind retained {name:ada}
    = b1 left-behind {name:ada}
    "
  `);
  expect(account.create('a p::b', old)).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b
      read a1 asking both
      update a1 {name:ada,note:old}, linked
      relink b1, linked
    = a1 active retained {name:ada,note:old}
    = b1 active {name:ada}
    "
  `);
});

test('what a superseded rollback had yet to remove is taken back into use', async () => {
  const account = await accountOf(
    { a: {}, b: { action: true, compensate() {} }, c: { action: true, compensate() {} }, d: {} },
    { b: fixed },
  );
  expect(
    account.create('a p::b p::c d', ada, {
      calls: {
        'create d1': 'borrowed',
        'delete a1': 'refused',
        'delete b1': 'refused',
        'delete c1': 'refused',
      },
      cancels: true,
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b; ensure c; ensure d
      create a1 {name:ada}, created
      create b1 {name:fixed}, done
      create c1 {name:ada}, done
      create d1 {name:ada}, borrowed, linked
    rollback: remove d; remove c as compensate-c; remove b as compensate-b; remove a
      retire a1 as undone
      retire b1 as undone
      retire c1 as undone
      retire d1 as undone
      forget d1, released
      delete c1, to undo, refused
      delete b1, to undo, refused
      delete a1, to undo, refused
    = a1 active retired undone {name:ada}
    = b1 active retired undone {name:fixed}
    = c1 active retired undone {name:ada}
    "
  `);
  expect(account.create('a p::b p::c', old)).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b; ensure c
      read a1 asking both
      update a1 {name:ada,note:old}, linked
      relink b1, linked
      create c2 {name:ada,note:old}, done
    = a1 active {name:ada,note:old}
    = b1 active {name:fixed}
    = c1 active retired undone {name:ada}
    = c2 active {name:ada,note:old}
    "
  `);
});

test('what a superseded run left in doubt is settled before another is made', async () => {
  const account = await accountOf({ a: {}, b: {} });
  expect(
    account.create('a b', ada, {
      calls: { 'create a1': 'lost', 'create b1': 'lost' },
      settles: { a1: 'halts', b1: 'halts' },
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b
      create a1 {name:ada}, lost
      create b1 {name:ada}, lost
    rollback: remove b; remove a
      retire a1 as undone
      retire b1 as undone
    = a1 uncertain retired undone {name:ada} in doubt {firstSentAt:100,since:101}
    = b1 uncertain retired undone {name:ada} in doubt {firstSentAt:101,since:102}
    "
  `);
  expect(account.create('a', ada, { settles: { a1: 'halts' } })).toMatchInlineSnapshot(`
    "
    apply: ensure a
      take-up a1
    rollback: 
      stop a1
    = a1 uncertain retired undone {name:ada} in doubt {firstSentAt:100,since:101}
    = b1 uncertain retired undone {name:ada} in doubt {firstSentAt:101,since:102}
    "
  `);
  expect(account.plan.create('a')).toMatchInlineSnapshot(`
    "
    apply: create a (create-a) name: - → ada;
    "
  `);
  expect(account.create('a b', ada, { settles: { b1: 'absent' } })).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b
      take-up a1
      settle a1
      read a1 asking both
      relink a1, linked
      take-up b1
      settle b1
      discard b1
      create b2 {name:ada}, created
    = a1 active {name:ada}
    = b2 active {name:ada}
    "
  `);
});

test('a superseded rebuild retires what is in doubt, and marks an update that may have landed', async () => {
  const account = await accountOf(
    { a: { deleteFirst: true }, b: under('a'), c: {} },
    { c: { ...noted, ...under('a') } },
  );
  account.create('b c');
  expect(
    account.update(
      { ...eve, ...renoted },
      { calls: { 'create b2': 'lost', 'update c1': 'lost for good' }, settles: { b2: 'halts' } },
    ),
  ).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b after a; converge c after a
      skip a, deferred
      skip b, deferred
      skip c, deferred
    cleanup: remove b; remove a after b
      retire a1 as retired
      retire b1 as retired
      delete b1, deleted
      delete a1, deleted
    rebuild: converge a; converge b after a; converge c after a
      create a2 {name:eve,note:new}, created
      create b2 {name:eve,note:new} under a2, lost
      update c1 {name:fixed,note:new} under a2, lost for good
      retire b2 as retired
      stop c1 unsure of its update
    = c1 active {name:fixed} under a1 perhaps {name:fixed,note:new} under a2
    = a2 active {name:eve,note:new}
    = b2 uncertain retired {name:eve,note:new} under a2 in doubt {firstSentAt:100,since:101}
    "
  `);
});

test('an adoption is undone by forgetting the object', async () => {
  const account = await accountOf({ a: {} });
  expect(account.adopt('a', true, { cancels: true })).toMatchInlineSnapshot(`
    "
    apply: adopt a as adopt-a
      adopt a1 theirs, adopted
    rollback: revert a as update-a
      forget a1, released
    "
  `);
  expect(account.adopt('a', true, refusing('adopt a2'))).toMatchInlineSnapshot(`
    "
    apply: adopt a as adopt-a
      adopt a2 theirs, refused
    rollback: 
    "
  `);
});

test('an earlier record is not reused if it is missing, borrowed, of another type, or a late twin', async () => {
  const account = await accountOf({ a: {}, b: {}, c: {}, d: {} });
  account.create('a b c d');
  account.edit('a1', { retired: true, status: 'missing' });
  account.edit('b1', { retired: true, details: { borrowed: true } });
  account.edit('c1', { retired: true, type: 'd' });
  account.edit('d1', { retired: true, details: { lateKey: 'other' } });
  expect(account.plan.create('a b c d')).toMatchInlineSnapshot(`
  "
  apply: create a (create-a) name: - → ada;
  apply: create b (create-b) name: - → ada;
  apply: create c (create-c) name: - → ada;
  apply: create d (create-d) name: - → ada;
  "
`);
});

test('a new parent that a moved object keeps is not undone, and an update of its own parent is', async () => {
  const account = await accountOf({ top: {}, a: under('top'), b: under('a', { movable: true }) });
  account.create('b', old);
  expect(account.repair({ reads: { top1: renoted, a1: 'missing' }, cancels: true }))
    .toMatchInlineSnapshot(`
  "
  apply: repair top; repair a after top; repair b after a
    read top1 asking service
    update top1 {name:ada,note:old} from {id:top1,note:new,name:ada}, to repair, updated
    read a1 asking service
    mark a1 as missing
    create a2 {name:ada,note:old} under top1 replacing a1, to repair, created
    read b1 asking service
    update b1 {name:ada,note:old} under a2, to repair, updated
  rollback: revert b as update-b; revert top as update-top after b
    restore b1, done: Its old parent is missing, so it stays as changed, under the new one.
    restore top1 by update {name:ada,note:old} to {name:ada,note:old}, to undo, updated
  = top1 active {name:ada,note:old}
  = a1 missing retired {name:ada,note:old} under top1
  = b1 active {name:ada,note:old} under a2
  = a2 active {name:ada,note:old} under top1
  "
`);
});
