import { createDatabase } from '@provisio/test-support';
import { sql } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { Statement } from '../src/connection/session.js';
import { openStore } from '../src/internal.js';

// The hot path goes through `orm._.session`, since Drizzle has no public way to prepare raw SQL.
test("a statement that is compiled once takes each call's parameters, inside its transaction", async () => {
  const database = await createDatabase();
  const store = await openStore(database.url);
  onTestFinished(() => store.close().then(database.drop));
  const echo = new Statement(
    sql`select ${sql.placeholder('text')}::text as text, txid_current()::text as id`,
  );

  const [[first], [second]] = await store.general.transaction(async (session) => [
    await session.run(echo, { text: 'one' }),
    await session.run(echo, { text: "it's" }),
  ]);
  expect(first.text).toBe('one');
  expect(second).toEqual({ text: "it's", id: first.id });
});
