import { loadAccount, loadRun, openStore } from '@provisio/store/internal';
import { createDatabase } from '@provisio/test-support';
import postgres from 'postgres';
import { afterAll, expect, test } from 'vitest';

const database = await createDatabase();
const store = await openStore(database.url);
const sql = postgres(database.url);
afterAll(() => Promise.all([store.close(), sql.end()]).then(database.drop));

const submit = (id, more) =>
  store.submit({
    kind: 'submission',
    id,
    account: id,
    operation: 'create',
    request: {},
    providers: [],
    bulk: false,
    leaseMs: 60_000,
    ...more,
  });
const commit = (id, more) =>
  store.commit({
    kind: 'commit',
    id,
    account: id,
    fence: 1,
    sequence: 0,
    read: 0,
    events: JSON.stringify([id]),
    ...more,
  });
const object = (key, more) => ({
  key,
  name: 'a.b',
  provider: 'a',
  type: 'b',
  kind: 'resource',
  status: 'active',
  retired: false,
  version: 1,
  needs: [],
  ...more,
});

test('the writes of all runs that are ready share one transaction', async () => {
  const ids = Array.from({ length: 30 }, (_, index) => `many-${index}`);
  await Promise.all(ids.map((id) => submit(id)));
  await Promise.all(ids.map((id) => commit(id)));
  const rows =
    await sql`select xmin::text, count(*)::int from provisio.journal where run_id like 'many-%' group by 1`;
  expect(rows.map(({ count }) => count)).toEqual([30]);
});

test('one bad row does not fail its batch mates, and its error holds none of its values', async () => {
  const ids = ['good-1', 'bad', 'good-2'];
  await Promise.all(ids.map((id) => submit(id)));
  const puts = (id) => [object(id, { status: id === 'bad' ? null : 'active' })];
  const results = await Promise.allSettled(
    ids.map((id) => commit(id, { puts: puts(id), events: '["personal"]' })),
  );
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  expect(JSON.stringify([results[1].reason.message, results[1].reason.cause])).not.toContain(
    'personal',
  );
  expect((await loadRun(store.general, 'bad')).journal).toBeNull();
});

test('a write under an old fencing number changes nothing', async () => {
  await submit('fenced');
  await sql`update provisio.runs set fence = 2 where id = 'fenced'`;
  expect(
    await commit('fenced', { puts: [object('fenced')], status: 'succeeded', finished: true }),
  ).toBeUndefined();
  expect(await loadRun(store.general, 'fenced')).toMatchObject({
    status: 'running',
    journal: null,
  });
  expect((await loadAccount(store.general, 'fenced')).objects).toBeNull();
});

test('a submission or a commit that is sent again is stored once', async () => {
  expect([(await submit('twice')).is, await submit('twice')]).toEqual(['claimed', undefined]);
  await commit('twice');
  await commit('twice');
  expect((await loadRun(store.general, 'twice')).journal).toEqual([['twice']]);
  expect((await loadAccount(store.general, 'twice')).open).toHaveLength(1);
});

test("an account's submissions keep their order, and only the first is claimed", async () => {
  const results = await Promise.all(
    ['c', 'a', 'b'].map((id) => submit(`turn-${id}`, { account: 'turns' })),
  );
  expect(results.map(({ turn, is }) => `${turn} ${is}`)).toEqual([
    '1 claimed',
    '2 blocked',
    '3 blocked',
  ]);
});

test('an object that is added again takes the place of the stored one', async () => {
  await submit('again');
  await commit('again', { adds: [object('again', { state: { n: 1 } })] });
  await commit('again', { sequence: 1, adds: [object('again', { state: { n: 2 } })] });
  const { objects } = await loadAccount(store.general, 'again');
  expect(objects.map(({ state }) => state)).toEqual([{ n: 2 }]);
  expect((await loadRun(store.general, 'again')).journal).toHaveLength(2);
});

test('a lost run writes nothing, and its batch mates write everything', async () => {
  const ids = ['kept-1', 'lost', 'kept-2'];
  await Promise.all(ids.map((id) => submit(id)));
  await Promise.all(ids.map((id) => commit(id, { adds: [object(`${id}-a`), object(`${id}-b`)] })));
  await sql`insert into provisio.signals (account_id, name) select unnest(${ids}::text[]), 'go'`;
  await sql`update provisio.runs set fence = 2 where id = 'lost'`;
  const everything = (id) => ({
    sequence: 1,
    drops: [`${id}-a`],
    puts: [object(`${id}-b`, { status: 'suspended' })],
    adds: [object(`${id}-c`)],
    forget: 'all',
    accountChange: { status: 'active' },
    status: 'succeeded',
    finished: true,
  });
  await Promise.all(ids.map((id) => commit(id, everything(id))));

  const summary = async (id) => {
    const { status, objects, signals, open } = await loadAccount(store.general, id);
    const held = objects.map(({ key, status }) => `${key.at(-1)} ${status}`);
    const { journal } = await loadRun(store.general, id);
    return [status, held, signals?.length, open?.length, journal.length];
  };
  const written = ['active', ['b suspended', 'c active'], undefined, undefined, 2];
  const untouched = ['provisioning', ['a active', 'b active'], 1, 1, 1];
  expect(await Promise.all(ids.map(summary))).toEqual([written, untouched, written]);
});

const AWKWARD = ['NULL', 'a"b', 'a\\', '{a,b}', '","', 'a\nb', ' a ', "'", '\\"', '日本😀'];

test.each([
  ['alone', AWKWARD.map((text) => [text])],
  ['in one batch', [AWKWARD]],
])('text stays text in every column, %s', async (way, batches) => {
  const storeAndRead = async (text) => {
    const [id, account] = [`${way} ${text}`, `${text} ${way}`];
    const fields = { name: text, remoteId: text, input: text, state: { [text]: text } };
    await submit(id, { account, requestId: id, request: { text } });
    const adds = [
      object(`${id} 1`, fields),
      object(`${id} 2`, { remoteId: '' }),
      object(`${id} 3`),
    ];
    await commit(id, { account, adds, accountChange: { input: { text } } });
    expect(await loadAccount(store.general, account)).toMatchObject({
      input: { text },
      objects: [fields, { remoteId: '' }, { remoteId: null, state: null }],
    });
    expect(await loadRun(store.general, id)).toMatchObject({ request: { text }, journal: [[id]] });
  };
  for (const batch of batches) await Promise.all(batch.map(storeAndRead));
});

test('the writers of a large batch go on over several turns of the event loop', async () => {
  let turn = 0;
  let ticking = setImmediate(function tick() {
    turn += 1;
    ticking = setImmediate(tick);
  });
  const turns = await Promise.all(
    Array.from({ length: 400 }, (_, index) => submit(`crowd-${index}`).then(() => turn)),
  );
  clearImmediate(ticking);
  const inEachTurn = [...new Set(turns)].map((one) => turns.filter((each) => each === one).length);
  // A turn has two chances: when a batch comes back, and at its end.
  expect(Math.max(...inEachTurn)).toBeLessThanOrEqual(64);
});

test('runs that are opened together each get their own journal and account', async () => {
  const ids = Array.from({ length: 150 }, (_, index) => `opened-"${index}`);
  await Promise.all(ids.map((id) => submit(id)));
  await Promise.all(ids.map((id) => commit(id, { adds: [object(id)] })));
  const opened = await Promise.all(['unknown', ...ids].map((id) => store.loadClaimed(id, id)));
  expect(opened.map(([run, account]) => [run?.journal, account?.objects[0].key])).toEqual([
    [undefined, undefined],
    ...ids.map((id) => [[[id]], id]),
  ]);
});
