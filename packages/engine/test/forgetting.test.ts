import { expect, test } from 'vitest';
import { ada, startHost } from './fixtures/host.js';

test('pruning removes ended runs by age, and nothing that an account still needs', async () => {
  const { provisio, service } = await startHost({ a: {}, b: { waitFor: { signal: 'go' } } });
  await provisio.create('things.a', ada);
  const waiting = await provisio.create('things.b', ada);
  expect(await provisio.runs.prune({ olderThanMs: 3_600_000 })).toEqual({ pruned: 0 });
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(await provisio.runs.prune({ olderThanMs: 0 })).toEqual({ pruned: 1 });
  expect((await provisio.runs.list()).items).toMatchObject([{ id: waiting.id }]);
  await provisio.delete(ada);
  expect(service.held()).toEqual([]);
});

test("erasing leaves no trace of a deleted account's personal data", async () => {
  const { provisio, sql } = await startHost({
    a: {},
    b: { delete: { impossible: 'No such call.' } },
  });
  const person = { account: 'lovelace@example.com', input: { name: 'lovelace' } };
  await provisio.create('things', person);
  await provisio.create('things', ada);
  const { account } = person;
  await provisio.signal({ account, name: 'terms', payload: { by: 'lovelace' } });
  await expect(provisio.erase({ account })).rejects.toMatchObject({ code: 'wrong-status' });
  await provisio.delete(person);

  const tablesThatName = async () => {
    const tables = await sql`select tablename from pg_tables where schemaname = 'provisio'`;
    const hits = tables.map(({ tablename }) =>
      sql.unsafe(`select from provisio.${tablename} as row where row::text like '%lovelace%'`),
    );
    return (await Promise.all(hits)).filter((rows) => rows.length > 0).length;
  };
  expect(await tablesThatName()).toBe(4);
  expect((await provisio.erase({ account })).leftBehind).toMatchObject([{ resource: 'things.b' }]);
  expect(await tablesThatName()).toBe(0);
  expect((await provisio.accounts()).items).toMatchObject([{ id: 'u-1' }]);
});
