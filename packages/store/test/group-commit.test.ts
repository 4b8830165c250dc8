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
