import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { FORMAT, openStore } from '@provisio/store/internal';
import { createDatabase } from '@provisio/test-support';
import { generateDrizzleJson, generateMigration } from 'drizzle-kit/api';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { migrations } from '../src/migrations.generated.js';
import * as schema from '../src/schema.js';

async function emptyDatabase() {
  const database = await createDatabase();
  const sql = postgres(database.url, { onnotice: () => {} });
  onTestFinished(() => sql.end().then(database.drop));
  return { url: database.url, sql };
}

test('five processes that start on an empty database migrate it once, and all work', async () => {
  const { url, sql } = await emptyDatabase();
  const program = `
    import { openStore } from '@provisio/store/internal';
    const store = await openStore(process.argv[1]);
    const id = String(process.pid);
    await store.submit({ kind: 'submission', id, account: id, operation: 'create', request: {}, providers: [], bulk: false });
    await store.close();`;

  // Holding the lock until all five wait for it makes sure that they really race.
  let exits;
  await sql.begin(async (holder) => {
    await holder`select pg_advisory_xact_lock(hashtext('provisio.migrate'))`;
    const start = () =>
      promisify(execFile)(process.execPath, ['--input-type=module', '--eval', program, url]);
    exits = Promise.all(Array.from({ length: 5 }, start));
    const waiting = () => sql`select from pg_locks join pg_database on oid = database
      where locktype = 'advisory' and not granted and datname = current_database()`;
    await expect.poll(waiting, { timeout: 50_000 }).toHaveLength(5);
  });
  await exits;
  expect(await sql`select from provisio.migrations`).toHaveLength(FORMAT);
  expect(await sql`select from provisio.runs`).toHaveLength(5);
});

test('everything stays in a schema of its own, which may have been made beforehand', async () => {
  const { url, sql } = await emptyDatabase();
  await sql`create schema provisio`;
  await (await openStore(url)).close();
  const schemas = await sql`select distinct schemaname from pg_stat_user_tables`;
  expect([...schemas]).toEqual([{ schemaname: 'provisio' }]);
});

test('the migrations are those that the Drizzle schema generates, and the embedded copy matches', async () => {
  const folder = new URL('../migrations/', import.meta.url);
  const read = (file) => readFileSync(new URL(file, folder), 'utf8');
  const snapshots = readdirSync(new URL('meta', folder)).filter((file) =>
    file.includes('snapshot'),
  );
  const latest = JSON.parse(read(`meta/${snapshots.sort().at(-1)}`));
  expect(await generateMigration(latest, generateDrizzleJson(schema))).toEqual([]);

  const files = readdirSync(folder).filter((file) => file.endsWith('.sql'));
  const statementsOf = (file) =>
    read(file)
      .split('--> statement-breakpoint')
      .map((text) => text.trim());
  expect(migrations).toEqual(files.sort().map(statementsOf));
});
