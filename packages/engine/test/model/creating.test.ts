// Creates and adoptions.
import { z } from '@provisio/core';
import { expect, test } from 'vitest';
import { accountOf } from './account.js';
import { refusalOf } from './describe.js';
import { ada, chain, each, eve, old, paid, refusing, renoted, stays, under } from './shapes.js';

test('parents are made first, by priority, and what exists is skipped', async () => {
  const account = await accountOf({ ...chain, d: { priority: 2 } });
  expect(account.create('b d')).toMatchInlineSnapshot(`
    "
    apply: ensure d priority 2; ensure a; ensure b after a
      create d1 {name:ada}, created
      create a1 {name:ada}, created
      create b1 {name:ada} under a1, created
    = d1 active {name:ada}
    = a1 active {name:ada}
    = b1 active {name:ada} under a1
    "
  `);
  expect(account.create('c', eve)).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a; ensure c after b
      create c1 {name:eve} under b1, created
    = d1 active {name:ada}
    = a1 active {name:ada}
    = b1 active {name:ada} under a1
    = c1 active {name:eve} under b1
    "
  `);
});

test('a need that is optional or a list gives what there is', async () => {
  const account = await accountOf(
    { a: {}, b: {}, c: { needs: { a: { resource: 'a', optional: true }, b: 'b' } } },
    { a: paid, b: each, c: { input: ({ needs }) => ({ name: Object.keys(needs.b).join() }) } },
  );
  expect(account.create('c', { items: ['x', 'y'] })).toMatchInlineSnapshot(`
    "
    apply: ensure b[x]; ensure b[y]; ensure c after b[x]+b[y]
      create bx1 {name:x}, created
      create by1 {name:y}, created
      create c1 {name:x,y} under bx1+by1, created
    = bx1 active {name:x}
    = by1 active {name:y}
    = c1 active {name:x,y} under bx1+by1
    "
  `);
});

test('an item needs the item with its own key, or with `all` every one', async () => {
  const account = await accountOf(
    { a: {}, b: under('a'), c: under('a', { all: true }) },
    { a: each, b: each, c: each },
  );
  expect(account.create('b c', { items: ['x', 'y'] })).toMatchInlineSnapshot(`
    "
    apply: ensure a[x]; ensure a[y]; ensure b[x] after a[x]; ensure b[y] after a[y]; ensure c[x] after a[x]+a[y]; ensure c[y] after a[x]+a[y]
      create ax1 {name:x}, created
      create ay1 {name:y}, created
      create bx1 {name:x} under ax1, created
      create by1 {name:y} under ay1, created
      create cx1 {name:x} under ax1+ay1, created
      create cy1 {name:y} under ax1+ay1, created
    = ax1 active {name:x}
    = ay1 active {name:y}
    = bx1 active {name:x} under ax1
    = by1 active {name:y} under ay1
    = cx1 active {name:x} under ax1+ay1
    = cy1 active {name:y} under ax1+ay1
    "
  `);
});

test('an optional object that fails takes with it only what needs it', async () => {
  const account = await accountOf(
    { a: {}, b: under('a'), c: under('a', { optional: true }) },
    { a: { optional: true } },
  );
  expect(account.create('b c', ada, refusing('create a1'))).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b after a; ensure c after a
      create a1 {name:ada}, refused
      skip b, unreached: It needs a, which is not there.
      create c1 {name:ada}, created
    = c1 active {name:ada}
    "
  `);
});

test('a lost reply is settled before anything is sent again', async () => {
  const account = await accountOf({ a: {}, b: {} });
  expect(
    account.create('a b', ada, {
      calls: { 'create a1': ['lost'], 'create b1': ['lost', 'lost'] },
      settles: { b1: 'absent' },
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b
      create a1 {name:ada}, lost
      settle a1
      create a1 {name:ada}, created
      create b1 {name:ada}, lost
      settle b1
      create b1 {name:ada}, lost
      settle b1
      create b1 {name:ada}, new call key, created
    = a1 active {name:ada}
    = b1 active {name:ada}
    "
  `);
});

test("an object that is someone else's is used and never changed", async () => {
  const account = await accountOf({ a: {} });
  expect(account.create('a', old, { calls: { 'create a1': 'borrowed' } })).toMatchInlineSnapshot(`
    "
    apply: ensure a
      create a1 {name:ada,note:old}, borrowed, linked
    = a1 active borrowed {name:ada,note:old}
    "
  `);
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a
    = a1 active borrowed {name:ada,note:old}
    "
  `);
  expect(account.repair({ reads: { a1: renoted } })).toMatchInlineSnapshot(`
    "
    apply: repair a
      read a1 asking service
      skip a, unsupported: It has changed at the service, and Provisio cannot update it.
    = a1 active borrowed {name:ada,note:old}
    "
  `);
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a1 as retired
      forget a1, released
    "
  `);
});

test('a step waits for its signal, and its mapping gets the payload', async () => {
  const account = await accountOf(
    { a: { waitFor: { signal: 'go' } } },
    { a: { optional: true, input: ({ payload }) => ({ name: payload }) } },
  );
  expect(account.create('a')).toMatchInlineSnapshot(`
    "
    apply: ensure a
      wait go
    rollback: 
    "
  `);
  expect(account.create('a', ada, { signals: { go: 'given' } })).toMatchInlineSnapshot(`
    "
    apply: ensure a
      wait go
      create a1 {name:given}, created
    = a1 active {name:given}
    "
  `);
});

test("an update does not wait for an optional object's signal, but for another's", async () => {
  const account = await accountOf(
    { a: { waitFor: { signal: 'go' } }, b: { waitFor: { signal: 'go' } } },
    { a: { ...paid, optional: true }, b: paid },
  );
  account.create('a b');
  expect(account.update({ paid: true })).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b
      wait go
      skip a, unreached: It is optional, and the signal 'go' has not come.
      wait go
    rollback: 
    "
  `);
});

test('a signal that has come is not waited for, and nor is one for an object that exists', async () => {
  const account = await accountOf({ a: {}, b: { waitFor: { signal: 'go' } } });
  account.stored.signals.set('go', undefined);
  expect(account.create('a b', old)).toMatchInlineSnapshot(`
    "
    apply: ensure a; ensure b
      create a1 {name:ada,note:old}, created
      create b1 {name:ada,note:old}, created
    = a1 active {name:ada,note:old}
    = b1 active {name:ada,note:old}
    "
  `);
  await account.deploy({ a: { waitFor: { signal: 'other' } }, b: {} });
  expect(account.update(renoted)).toMatchInlineSnapshot(`
    "
    apply: converge a; converge b
      update a1 {name:ada,note:new}, updated
      update b1 {name:ada,note:new}, updated
    = a1 active {name:ada,note:new}
    = b1 active {name:ada,note:new}
    "
  `);
});

test("what the host's functions give is checked", async () => {
  const account = await accountOf(
    { a: {} },
    {
      a: {
        each: ({ account }) => account.input.items,
        input: ({ item }) => ({ name: String(item.name ?? item) }),
      },
    },
  );
  expect(refusalOf(() => account.create('a', { items: 'x' }))).toMatchInlineSnapshot(
    `"invalid-input: The \`each\` of p.a must give a list."`,
  );
  expect(refusalOf(() => account.create('a', { items: ['x', 'x'] }))).toMatchInlineSnapshot(
    `"invalid-input: Two items of p.a have the key 'x'."`,
  );
  expect(refusalOf(() => account.create('a', { items: [''] }))).toMatchInlineSnapshot(
    `"invalid-input: Each item's key (see the \`key\` option) of p.a must be a number, or a text of 1 to 256 characters with no NUL."`,
  );
  expect(refusalOf(() => account.create('a', { items: [true] }))).toMatchInlineSnapshot(
    `"invalid-input: Each item's key (see the \`key\` option) of p.a must be a number, or a text of 1 to 256 characters with no NUL."`,
  );
  expect(refusalOf(() => account.create('a', { items: ['\0'] }))).toMatchInlineSnapshot(
    `"invalid-input: Each item's key (see the \`key\` option) of p.a must be a number, or a text of 1 to 256 characters with no NUL."`,
  );
  expect(refusalOf(() => account.create('a', { items: ['x'.repeat(257)] }))).toMatchInlineSnapshot(
    `"invalid-input: Each item's key (see the \`key\` option) of p.a must be a number, or a text of 1 to 256 characters with no NUL."`,
  );
  expect(account.plan.create('a', { items: ['x'.repeat(256)] })).toContain('create a[xxx');
  expect(account.create('a', {})).toMatchInlineSnapshot(`
    "
    apply: 
    "
  `);
  expect(
    account.create('a', {
      items: [7, 8n, { key: 'k', id: 'no', name: 'n' }, { id: 'i', name: 'm' }],
    }),
  ).toMatchInlineSnapshot(`
    "
    apply: ensure a[7]; ensure a[8]; ensure a[k]; ensure a[i]
      create a71 {name:7}, created
      create a81 {name:8}, created
      create ak1 {name:n}, created
      create ai1 {name:m}, created
    = a71 active {name:7}
    = a81 active {name:8}
    = ak1 active {name:n}
    = ai1 active {name:m}
    "
  `);
});

test("an item's key can be chosen, and with no mapping the item is the input", async () => {
  const account = await accountOf(
    { a: {} },
    { a: { each: ({ account }) => account.input.items, key: ({ name }) => name.toUpperCase() } },
  );
  expect(account.create('a', { items: [{ name: 'x', note: undefined }] })).toMatchInlineSnapshot(`
    "
    apply: ensure a[X]
      create aX1 {name:x}, created
    = aX1 active {name:x}
    "
  `);
  expect(refusalOf(() => account.create('a', { items: [{}] }))).toMatchInlineSnapshot(
    `"invalid-input: The \`key\` of p.a threw: Cannot read properties of undefined (reading 'toUpperCase')"`,
  );
});

test("a function of the host's that throws or is async is named", async () => {
  const account = await accountOf(
    { a: {}, b: {}, c: {}, d: {}, e: {} },
    {
      a: { when: ({ account }) => account.input.no.such },
      b: { input: async () => Promise.reject(new Error('late')) },
      c: { each: () => JSON.parse('') },
      d: { shared: () => JSON.parse('') },
      e: { shared: () => undefined },
    },
  );
  expect(refusalOf(() => account.check.create('a'))).toMatchInlineSnapshot(
    `"invalid-input: The \`when\` of p.a threw: Cannot read properties of undefined (reading 'such')"`,
  );
  expect(refusalOf(() => account.check.create('b'))).toMatchInlineSnapshot(
    `"invalid-config: The \`input\` of p.b must not be async. Fetch what it needs beforehand, or in an action that it needs."`,
  );
  expect(refusalOf(() => account.check.create('c'))).toMatchInlineSnapshot(
    `"invalid-input: The \`each\` of p.c threw: Unexpected end of JSON input"`,
  );
  expect(refusalOf(() => account.check.create('d'))).toMatchInlineSnapshot(
    `"invalid-input: The \`shared\` of p.d threw: Unexpected end of JSON input"`,
  );
  expect(refusalOf(() => account.check.create('e'))).toMatchInlineSnapshot(
    `"invalid-input: The \`shared\` key of p.e must be a number, or a text of 1 to 256 characters with no NUL."`,
  );
});

test('an input that fails its schema, or could not be stored, is refused by field', async () => {
  const account = await accountOf({
    a: {},
    b: {
      input: z.object({ name: z.string().transform((name) => ({ urls: [new URL(`a:${name}`)] })) }),
    },
  });
  expect(refusalOf(() => account.check.create('a', { name: 7 }))).toMatchInlineSnapshot(
    `"invalid-input: The input of p.a is wrong: name: Invalid input: expected string, received number"`,
  );
  expect(refusalOf(() => account.check.create('b'))).toMatchInlineSnapshot(
    `"invalid-input: The input of p.b is wrong: name.urls.0: Its schema gives a URL here, which cannot be stored. Have it give plain data, such as text."`,
  );
});

test("the host's schema shapes the input, and does not stand in the way of a delete", async () => {
  const account = await accountOf(
    { a: {} },
    {},
    { input: z.object({ name: z.string().trim().min(1) }) },
  );
  expect(account.create('a', { name: ' ada ' })).toMatchInlineSnapshot(`
    "
    apply: ensure a
      create a1 {name:ada}, created
    = a1 active {name:ada}
    "
  `);
  expect(refusalOf(() => account.update({ name: '' }))).toMatchInlineSnapshot(
    `"invalid-input: The account's input is wrong: name: Too small: expected string to have >=1 characters"`,
  );
  account.stored.input = { name: 7 };
  expect(refusalOf(() => account.repair())).toMatchInlineSnapshot(
    `"invalid-input: The account's input is wrong: name: Invalid input: expected string, received number"`,
  );
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a
      retire a1 as retired
      delete a1, deleted
    "
  `);
});

test('only a create, an adoption or a delete can be asked of an account that is not live', async () => {
  const account = await accountOf({ a: {} });
  expect(refusalOf(() => account.update(ada))).toMatchInlineSnapshot(
    `"wrong-status: There is nothing to update: the account 'u' is provisioning."`,
  );
  expect(refusalOf(() => account.suspend())).toMatchInlineSnapshot(
    `"wrong-status: There is nothing to suspend: the account 'u' is provisioning."`,
  );
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: 
    "
  `);
  expect(account.stored.input).toEqual({});
});

test('an adopted object is kept, unless it was adopted as deletable', async () => {
  const account = await accountOf({ a: {}, b: { read: undefined, readById() {} } });
  expect(account.adopt('a')).toMatchInlineSnapshot(`
    "
    apply: adopt a as adopt-a
      adopt a1 theirs, adopted
    = a1 active adopted {name:ada}
    "
  `);
  expect(account.adopt('b', true)).toMatchInlineSnapshot(`
    "
    apply: adopt b as adopt-b
      adopt b1 theirs, adopted
    = a1 active adopted {name:ada}
    = b1 active {name:ada}
    "
  `);
  expect(account.delete()).toMatchInlineSnapshot(`
    "
    cleanup: remove a; remove b
      retire a1 as retired
      retire b1 as retired
      forget a1, released: It is retained: Provisio never deletes it.
      delete b1, deleted
    "
  `);
});

test('an adoption that cannot work is refused with the reason', async () => {
  const account = await accountOf(
    { ...chain, d: { read: undefined }, e: {}, f: under('e', { optional: true }) },
    { e: paid },
  );
  expect(refusalOf(() => account.adopt('d'))).toMatchInlineSnapshot(
    `"invalid-input: p.d cannot be adopted: it has no read method."`,
  );
  expect(refusalOf(() => account.adopt('e'))).toMatchInlineSnapshot(
    `"invalid-input: p.e cannot be adopted: the account's input asks for no such object (see \`when\` and \`each\`)."`,
  );
  expect(refusalOf(() => account.adopt('b'))).toMatchInlineSnapshot(
    `"invalid-input: p.b cannot be adopted: it needs p.a. Create or adopt that first."`,
  );
  expect(refusalOf(() => account.adopt('z'))).toMatchInlineSnapshot(
    `"unknown-name: Unknown resource 'p.z' (to adopt). Did you mean 'p.e'?"`,
  );
  account.adopt('a');
  expect(refusalOf(() => account.adopt('a'))).toMatchInlineSnapshot(
    `"invalid-input: p.a cannot be adopted: the account has one already."`,
  );
  expect(account.adopt('b')).toMatchInlineSnapshot(`
    "
    apply: adopt b as adopt-b
      adopt b1 theirs, adopted
    = a1 active adopted {name:ada}
    = b1 active adopted {name:ada} under a1
    "
  `);
  expect(account.adopt('f')).toMatchInlineSnapshot(`
    "
    apply: adopt f as adopt-f
      adopt f1 theirs, adopted
    = a1 active adopted {name:ada}
    = b1 active adopted {name:ada} under a1
    = f1 active adopted {name:ada}
    "
  `);
});

test('an optional need that is not there does not stand in the way of an adoption', async () => {
  const account = await accountOf({ a: {}, b: under('a', { optional: true }) });
  expect(account.adopt('b')).toMatchInlineSnapshot(`
    "
    apply: adopt b as adopt-b
      adopt b1 theirs, adopted
    = b1 active adopted {name:ada}
    "
  `);
});

test('an adoption takes the place of the record that left its object behind', async () => {
  const account = await accountOf({ a: stays, b: under('a') });
  account.create('b', ada, refusing('create b1'));
  expect(account.adopt('a', false, { calls: { 'adopt a2': { id: 'a1' } } })).toMatchInlineSnapshot(`
    "
    apply: adopt a as adopt-a
      adopt a2 theirs, adopted
    = a2 active adopted {name:ada} id a1
    "
  `);
});
