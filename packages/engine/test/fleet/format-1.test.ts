import { readFileSync } from 'node:fs';
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { startThings } from '../fixtures/things.mjs';
import { hostConfig, PASSWORD } from './format-1/host.mjs';

const read = (name) => readFileSync(new URL(`format-1/${name}`, import.meta.url), 'utf8');

async function restore() {
  const [database, service] = await Promise.all([createDatabase(), startThings()]);
  onTestFinished(() => Promise.all([database.drop(), service.close()]));
  const sql = postgres(database.url, { max: 1, onnotice: () => {} });
  await sql.unsafe(read('dump.sql'));
  await sql.end();

  // The stand-in counts its ids up, so it first uses up those that the dump knows.
  const things = JSON.parse(read('service.json'));
  const lastId = Math.max(...things.map(({ id }) => Number(id.slice(1))));
  for (let used = 0; used < lastId; used++) service.plant('spent', {});
  service.things.clear();
  for (const thing of things) service.things.set(thing.id, { ...thing, madeAt: 0 });

  async function open(changes) {
    const provisio = await createProvisio({
      ...hostConfig(database.url, service.config),
      ...changes,
    });
    onTestFinished(() => provisio.close());
    return provisio;
  }
  return { service, open };
}

test('a database of format 1 opens, and its runs are finished', async () => {
  const { service, open } = await restore();
  const heldFor = (account) => [...service.things.values()].filter(({ name }) => name === account);
  const typesOf = (account) =>
    heldFor(account)
      .map(({ type }) => type)
      .sort();
  const runs = (await (await open({ worker: false })).runs.list()).items.reverse();
  expect(
    runs.map(({ account, operation, status }) => `${account}: ${operation} ${status}`),
  ).toEqual([
    'finished: create succeeded',
    'waiting: create waiting',
    'in-doubt: create needs-attention',
    'half-rolled-back: create needs-attention',
    'half-updated: create succeeded',
    'half-updated: update running',
    'half-made: create running',
    'half-made: suspend queued',
  ]);
  expect(read('dump.sql')).not.toContain(PASSWORD);

  const provisio = await open();
  const card = heldFor('in-doubt').find(({ type }) => type === 'card');
  await provisio.signal({ account: 'waiting', name: 'terms' });
  await provisio.runs.resolve(runs[2].id, { as: 'adopt', remoteId: card.id });
  await provisio.runs.retry(runs[3].id);
  for (const { id, account } of runs) {
    const ending = account === 'half-rolled-back' ? 'rolled-back' : 'succeeded';
    expect([account, (await provisio.runs.wait(id)).status]).toEqual([account, ending]);
  }
  expect(typesOf('waiting')).toEqual(['licence', 'user']);
  expect(typesOf('in-doubt')).toEqual(['card', 'user']);
  expect(typesOf('half-rolled-back')).toEqual([]);
  expect(typesOf('half-made')).toEqual(['badge', 'mailbox', 'user']);
  expect(heldFor('half-made').map(({ suspended }) => suspended)).toEqual([true, true, true]);
  expect(heldFor('half-updated').map(({ note }) => note)).toEqual(['new', 'new', 'new']);

  // The stored secret is sent again, the edited trigger holds, and the shared team is joined.
  await provisio.update({ account: 'finished', input: { name: 'renamed' } });
  expect(heldFor('renamed')).toContainEqual(expect.objectContaining({ password: PASSWORD }));
  await provisio.create('things.mailbox', {
    account: 'new',
    input: { name: 'new', password: 'p' },
  });
  expect([typesOf('new'), typesOf('everyone')]).toEqual([['badge', 'mailbox', 'user'], ['team']]);

  for (const { id } of (await provisio.accounts()).items) await provisio.delete({ account: id });
  expect(service.held()).toEqual([]);
});
