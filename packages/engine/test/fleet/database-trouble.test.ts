import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { z } from '@provisio/core';
import { transactionToken } from '@provisio/engine';
import { eventually, startPostgres } from '@provisio/test-support';
import { hasPgBouncer, startPgBouncer } from '@provisio/test-support/pgbouncer';
import { sql as query } from 'drizzle-orm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ada, chain, refuse, startHost } from '../fixtures/host.js';
import { allRows, endings, recordingLogger, signUp } from './fixtures/fleet.js';

const resources = { 'things.a': { shared: () => 'everyone' } };
const patient = { resources, worker: false, logger: recordingLogger() };
const working = (database) => ({ database, worker: { leaseMs: 500 } });
const objectsOf = (count) => ['a', ...Array(count).fill('b'), ...Array(count).fill('c')];

test('every run ends when PostgreSQL crashes in mid-run, and again in mid-recovery', async () => {
  const server = await startPostgres({ fsync: false });
  onTestFinished(server.stop);
  const { service, open } = await startHost(chain, patient);
  const provisio = await open(working(server.url));
  const restarts = [];
  const restart = (mode) => async () => {
    const restarted = Promise.all(restarts).then(() => server.restart(mode));
    restarts.push(restarted);
    return 'reset';
  };
  service.fail({ on: /POST \/b/, when: 'after', as: restart('immediate') });
  service.fail({ on: /GET \/b/, when: 'after', as: restart('fast') });

  expect(await endings(provisio, await signUp(provisio, 20, { target: 'things.c' }))).toEqual([
    'succeeded',
  ]);
  expect(await Promise.all(restarts)).toHaveLength(2);
  expect(service.held()).toEqual(objectsOf(20));
});

/** Passes traffic to the database, but cuts a connection in place of every `nth` commit's reply. */
async function startCutter(databaseUrl, nth) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port || 5432) };
  const cutter = { cuts: 0, isOn: false };
  let commits = 0;
  const server = createServer((client) => {
    const database = connect(target);
    const cut = () => [client, database].forEach((socket) => socket.destroy());
    for (const socket of [client, database]) socket.setNoDelay().on('error', cut).on('close', cut);
    client.pipe(database);
    database.on('data', (reply) => {
      const isCommit = /"othersOpen"|"turn"|COMMIT/.test(reply.toString('latin1'));
      if (!cutter.isOn || !isCommit || ++commits % nth > 0) return void client.write(reply);
      cutter.cuts += 1;
      cut();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  url.host = `127.0.0.1:${server.address().port}`;
  return Object.assign(cutter, { url: url.href });
}

test('commits whose replies are lost are stored once, and every run ends', async () => {
  const {
    provisio: reader,
    service,
    database,
    open,
    compare,
    sql,
  } = await startHost(chain, patient);
  const cutter = await startCutter(database.url, 4);
  const provisio = await open(working(cutter.url));
  cutter.isOn = true;
  const runs = await signUp(provisio, 10, { target: 'things.c' });
  expect(await endings(reader, runs)).toEqual(['succeeded']);
  expect(service.held()).toEqual(objectsOf(10));
  const { recorded, held } = await compare();
  expect(recorded).toEqual(held);

  const deletes = await Promise.all(runs.map(({ account }) => provisio.delete({ account })));
  expect([await endings(reader, deletes), service.held()]).toEqual([['succeeded'], []]);
  expect(cutter.cuts).toBeGreaterThan(3);
  expect(await sql`select from provisio.runs where operation <> 'reconcile'`).toHaveLength(20);
  await eventually(async () => {
    expect(await sql`select id from provisio.accounts where open_runs <> 0`).toEqual([]);
  });
});

test('a database of a newer format is refused untouched', async () => {
  const { provisio, open, sql, service } = await startHost(chain, { worker: false });
  await provisio.create('things', { ...ada, wait: false });
  await provisio.close();
  await sql`insert into provisio.migrations select max(format) + 1 from provisio.migrations`;
  const before = await allRows(sql);
  await expect(open({ worker: {} }, { ...chain, d: {} })).rejects.toMatchObject({
    code: 'newer-data',
  });
  expect([await allRows(sql), service.requests]).toEqual([before, []]);
});

/** A local action that notes how long its transaction may stand idle. */
function idleLimitProbe() {
  const seen = [];
  const run = async ({ resolve }) => {
    const [row] = await resolve(transactionToken).execute(
      query`select current_setting('idle_in_transaction_session_timeout') as setting`,
    );
    seen.push(row.setting);
  };
  const actions = (action) => ({ probe: action({ input: z.object({}), local: true, run }) });
  return { seen, provider: { actions } };
}

test('a frozen worker cannot hold a transaction open for good', async () => {
  const { seen, provider } = idleLimitProbe();
  const { provisio } = await startHost({}, { provider });
  await provisio.create('things::probe', ada);
  expect(seen).toEqual(['30s']);
});

describe.skipIf(!hasPgBouncer())('through PgBouncer in transaction mode', () => {
  test('migrations, workers, limits, sharing, rollback and the feed all work', async () => {
    const { seen, provider } = idleLimitProbe();
    const host = await startHost(chain, { resources, worker: false, provider });
    const { service, open, sql } = host;
    await host.provisio.close();
    await sql`drop schema provisio cascade`;
    const bouncer = await startPgBouncer(host.database.url);
    onTestFinished(bouncer.close);
    const logger = recordingLogger();
    const providers = { things: { config: service.config, limits: { concurrent: 4 } } };
    const [submitter, ...workers] = await Promise.all(
      [false, {}, {}].map((worker) => open({ database: bouncer.url, worker, providers, logger })),
    );

    const lost = service.fail({ on: /POST \/b/, when: 'after', as: 'reset' });
    const runs = await signUp(submitter, 10, { target: ['things.c', 'things::probe'] });
    expect([await endings(submitter, runs), lost.fired]).toEqual([['succeeded'], 1]);
    refuse(service, /POST \/c/);
    const refused = await submitter.create('things.c', { ...ada, account: 'refused' });
    expect([refused.status, service.held()]).toEqual(['rolled-back', objectsOf(10)]);
    expect((await submitter.events()).items.length).toBeGreaterThan(0);
    await Promise.all(runs.map(({ account }, index) => workers[index % 2].delete({ account })));
    expect([service.held(), seen]).toEqual([[], Array(10).fill('30s')]);
    expect(logger.lines.filter(({ error }) => /database/i.test(JSON.stringify(error)))).toEqual([]);
    await Promise.all([submitter, ...workers].map((engine) => engine.close()));
  });
});
