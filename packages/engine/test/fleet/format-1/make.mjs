// Writes dump.sql and service.json: node packages/engine/test/fleet/format-1/make.mjs
// Once format 1 has been released they stay as they are, and each later format gets its own folder.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { createProvisio } from '@provisio/engine';
import { eventually, startPostgres } from '@provisio/test-support';
import postgres from 'postgres';
import { startThings } from '../../fixtures/things.mjs';
import { hostConfig, PASSWORD } from './host.mjs';

const here = (name) => new URL(name, import.meta.url);

if (process.send) await work(JSON.parse(process.argv[2]));
else await makeFixture();

/** The worker has a process of its own, so that it can be killed in mid-call. */
async function work({ database, service }) {
  await createProvisio(hostConfig(database, service));
  process.on('disconnect', () => process.exit());
}

async function makeFixture() {
  const [server, service] = await Promise.all([startPostgres({ fsync: false }), startThings()]);
  const provisio = await createProvisio({
    ...hostConfig(server.url, service.config),
    worker: false,
  });
  const { format } = await provisio.check();
  if (format !== 1) throw new Error(`This release writes format ${format}. Leave format 1 alone.`);
  const setup = JSON.stringify({ database: server.url, service: service.config });
  const worker = fork(here('make.mjs'), [setup]);
  await leaveRuns(provisio, service);
  worker.kill('SIGKILL');
  await once(worker, 'exit');
  await provisio.close();

  const sql = postgres(server.url);
  await writeFile(here('dump.sql'), await dump(sql));
  await writeFile(
    here('service.json'),
    `${JSON.stringify([...service.things.values()], null, 2)}\n`,
  );
  await sql.end();
  await Promise.all([server.stop(), service.close()]);
}

async function leaveRuns(provisio, service) {
  const create = (target, account, options) =>
    provisio.create(target, { account, input: { name: account, password: PASSWORD }, ...options });
  const fail = (on, when, as, times) => service.fail({ on, when, as, times });
  const inMidCall = async (on, start) => {
    const fault = fail(on, 'after', 'hang');
    await start();
    await eventually(() => fault.fired === 1);
  };

  await provisio.steps.set('things::create-mailbox', { onSuccess: ['things::create-badge'] });
  await create('things.mailbox', 'finished');
  await provisio.events();
  await create('things.licence', 'waiting');
  fail(/POST \/card/, 'after', 'reset');
  await create('things.card', 'in-doubt');

  fail(/POST \/badge/, 'before', { status: 400 });
  const stuck = fail(/DELETE \/mailbox/, 'before', { status: 403 }, Infinity);
  await create('things.mailbox', 'half-rolled-back');
  stuck.clear();

  await create('things.mailbox', 'half-updated');
  const update = { account: 'half-updated', input: { note: 'new' }, wait: false };
  await inMidCall(/PATCH \/user/, () => provisio.update(update));
  await inMidCall(/POST \/mailbox/, () => create('things.mailbox', 'half-made', { wait: false }));
  await provisio.suspend({ account: 'half-made', wait: false });
}

/** Plain SQL. It does without pg_dump, which the embedded server's package does not have. */
async function dump(sql) {
  const schema = await readFile(here('../../../../store/migrations/0000_format-1.sql'), 'utf8');
  const lines = [
    '-- Format 1, as make.mjs left it. Every later release must open this and finish its runs.',
    schema.replaceAll('--> statement-breakpoint\n', '\n'),
    'CREATE TABLE provisio.migrations (format integer primary key, applied_at timestamptz not null default now());',
  ];
  const tables =
    await sql`select tablename from pg_tables where schemaname = 'provisio' order by 1`;
  for (const { tablename } of tables) {
    const table = `provisio.${tablename}`;
    const rows = await sql.unsafe(`
      select (select string_agg(quote_nullable(value), ', ') from json_each_text(to_json(t))) as row
      from ${table} t order by 1`);
    for (const { row } of rows) {
      lines.push(`INSERT INTO ${table} OVERRIDING SYSTEM VALUE VALUES (${row});`);
    }
  }
  const sequences = await sql`
    select sequencename as name, last_value as value from pg_sequences
    where schemaname = 'provisio' and last_value is not null order by 1`;
  for (const { name, value } of sequences)
    lines.push(`SELECT setval('provisio.${name}', ${value});`);
  return `${lines.join('\n')}\n`;
}
