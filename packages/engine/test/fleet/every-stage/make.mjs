// Wrote dump.sql and service.json, in a checkout of the first release. They stay as they are.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { createProvisio } from '@provisio/engine';
import { eventually, startPostgres } from '@provisio/test-support';
import postgres from 'postgres';
import { startThings } from '../../fixtures/things.mjs';
import { hostConfig } from './host.mjs';

const here = (name) => new URL(name, import.meta.url);

if (process.send) {
  // The worker has a process of its own, so that it can be killed in mid-call.
  const { database, service } = JSON.parse(process.argv[2]);
  await createProvisio(hostConfig(database, service));
  process.on('disconnect', () => process.exit());
} else {
  const [server, service] = await Promise.all([startPostgres({ fsync: false }), startThings()]);
  const provisio = await createProvisio({
    ...hostConfig(server.url, service.config),
    worker: false,
  });
  if ((await provisio.check()).format !== 1) throw new Error('Run this in the first release.');
  const worker = fork(here('make.mjs'), [
    JSON.stringify({ database: server.url, service: service.config }),
  ]);
  await leaveRecords(provisio, service);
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

function toolsFor(provisio, service) {
  return {
    create: (types, account, input, wait) =>
      provisio.create(
        types.split(' ').map((type) => `things.${type}`),
        { account, input: { note: 'old', ...input }, wait },
      ),
    update: (account, input, wait) => provisio.update({ account, input, wait }),
    refuse: (on, times) => service.fail({ on, when: 'before', as: { status: 403 }, times }),
    async inMidCall(on, when, start) {
      const fault = service.fail({ on, when, as: 'hang' });
      await start();
      await eventually(() => fault.fired === 1);
    },
  };
}

/** A record of every kind that outlasts its run. */
async function leaveRecords(provisio, service) {
  const { create, update, refuse } = toolsFor(provisio, service);
  refuse(/POST \/licence/);
  await create('licence', 'left-behind');

  service.plant('printer', { name: 'lobby' });
  await create('printer ledger', 'borrowed-and-retained');

  const { id } = service.plant('user', { name: 'adopted', note: 'old' });
  await provisio.adopt({
    account: 'adopted',
    resource: 'things.user',
    remoteId: id,
    input: { note: 'old' },
  });

  await create('extra', 'unconfirmed');
  const lost = service.fail({ on: /PATCH \/extra/, when: 'after', as: 'reset', times: Infinity });
  await update('unconfirmed', { note: 'new' });
  lost.clear();

  await create('user', 'missing');
  service.things.delete([...service.things.values()].find(({ name }) => name === 'missing').id);
  refuse(/POST \/user/);
  await provisio.repair({ account: 'missing' });
}

/** A run that is stopped in each stage, halted or with a call in flight. */
async function leaveRuns(provisio, service) {
  const { create, update, refuse, inMidCall } = toolsFor(provisio, service);
  const isUndoing = ({ method, json }) => method === 'PATCH' && json.note === 'old';

  await create('mailbox', 'rollback-halted');
  refuse(/PATCH \/mailbox/);
  refuse(isUndoing);
  await update('rollback-halted', { note: 'new' });

  await create('badge', 'cleanup-halted');
  refuse(/DELETE \/badge/);
  await update('cleanup-halted', { label: '-2' });

  await create('record', 'rebuild-halted');
  refuse(/POST \/record/);
  await update('rebuild-halted', { label: '-2' });

  await create('team', 'apply-shared-update', { company: 'acme' });
  await create('team', 'other-user', { company: 'acme' });
  await inMidCall(/PATCH \/team/, 'before', () =>
    update('apply-shared-update', { note: 'new' }, false),
  );
  await inMidCall(/POST \/team/, 'after', () =>
    create('team', 'apply-shared-create', { company: 'zeta' }, false),
  );

  await create('badge', 'apply-replacement');
  await inMidCall(/POST \/badge/, 'after', () =>
    update('apply-replacement', { label: '-2' }, false),
  );

  refuse(/POST \/mailbox/);
  await inMidCall(/DELETE \/user/, 'before', () => create('mailbox', 'rollback-delete', {}, false));

  await create('mailbox', 'rollback-undo');
  refuse(/PATCH \/mailbox/);
  await inMidCall(isUndoing, 'before', () => update('rollback-undo', { note: 'new' }, false));

  await create('record', 'cleanup-before-rebuild');
  await inMidCall(/DELETE \/record/, 'after', () =>
    update('cleanup-before-rebuild', { label: '-2' }, false),
  );

  await create('mailbox team', 'cleanup-delete', { company: 'solo' });
  await inMidCall(/DELETE \/team/, 'before', () =>
    provisio.delete({ account: 'cleanup-delete', wait: false }),
  );

  await create('record', 'rebuild');
  await inMidCall(/POST \/domain/, 'after', () => update('rebuild', { label: '-2' }, false));

  await create('user', 'suspend');
  await provisio.suspend({ account: 'suspend' });
  await inMidCall(/PATCH \/mailbox/, 'before', () => create('mailbox', 'suspend', {}, false));

  await create('ledger', 'triggers');
  await inMidCall(/POST \/alert/, 'after', () => update('triggers', { note: 'new' }, false));
}

async function dump(sql) {
  const schema = await readFile(here('../../../../store/migrations/0000_format-1.sql'), 'utf8');
  const lines = [
    '-- Format 1, with a run stopped in every stage. Every later release must finish those runs.',
    schema.replaceAll('--> statement-breakpoint\n', '\n'),
    'CREATE TABLE provisio.migrations (format integer primary key, applied_at timestamptz not null default now());',
  ];
  const tables =
    await sql`select tablename from pg_tables where schemaname = 'provisio' order by 1`;
  for (const { tablename } of tables) {
    const rows = await sql.unsafe(`
      select (select string_agg(quote_nullable(value), ', ') from json_each_text(to_json(t))) as row
      from provisio.${tablename} t order by 1`);
    for (const { row } of rows)
      lines.push(`INSERT INTO provisio.${tablename} OVERRIDING SYSTEM VALUE VALUES (${row});`);
  }
  const sequences = await sql`
    select sequencename as name, last_value as value from pg_sequences
    where schemaname = 'provisio' and last_value is not null order by 1`;
  for (const { name, value } of sequences)
    lines.push(`SELECT setval('provisio.${name}', ${value});`);
  return `${lines.join('\n')}\n`;
}
