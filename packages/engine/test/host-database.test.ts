import { StepError, z } from '@provisio/core';
import { transactionToken } from '@provisio/engine';
import { sql as query } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { ada, chain, refuse, startHost } from './fixtures/host.js';

async function withUsers(resources, config) {
  const host = await startHost(resources, config);
  await host.sql`create table users (name text)`;
  const client = postgres(host.database.url);
  onTestFinished(() => client.end({ timeout: 0 }));
  const users = async () => (await host.sql`select name from users`).map(({ name }) => name);
  return { ...host, users, orm: drizzle(client) };
}

test("a run submitted in the host's transaction commits with it or not at all", async () => {
  const { provisio, service, orm, users } = await withUsers({ a: {} });
  const signUp = (fails) =>
    orm.transaction(async (transaction) => {
      await transaction.execute(query`insert into users values ('ada')`);
      const run = await provisio.create('things', { ...ada, transaction, requestId: 'r-1' });
      const again = await provisio.create('things', { ...ada, transaction, requestId: 'r-1' });
      expect([run.status, again.id]).toEqual(['queued', run.id]);
      if (fails) throw new Error('The card was declined.');
      return run;
    });
  await expect(signUp(true)).rejects.toThrow('declined');
  expect([await users(), await provisio.account('u-1'), service.requests]).toEqual([
    [],
    undefined,
    [],
  ]);
  expect((await provisio.runs.wait((await signUp(false)).id)).status).toBe('succeeded');
  expect([await users(), service.held()]).toEqual([['ada'], ['a']]);
});

test("other accounts go on while the host's transaction holds one", async () => {
  const { provisio, orm } = await withUsers({ a: {} });
  await provisio.create('things', ada);
  let blocked;
  await orm.transaction(async (transaction) => {
    await provisio.suspend({ ...ada, transaction });
    blocked = provisio.resume(ada);
    await new Promise((resolve) => setTimeout(resolve, 100));
    expect((await provisio.create('things', { ...ada, account: 'u-2' })).status).toBe('succeeded');
  });
  expect((await blocked).status).toBe('succeeded');
});

function register(afterWrite = () => {}) {
  const actions = () => ({
    register: {
      local: true,
      input: z.object({ name: z.string() }),
      needs: { a: 'a' },
      async run({ input, resolve }) {
        await resolve(transactionToken).execute(query`insert into users values (${input.name})`);
        await afterWrite(resolve(transactionToken));
      },
      compensate: ({ resolve }) => resolve(transactionToken).execute(query`delete from users`),
    },
  });
  return {
    provider: { actions },
    steps: { 'things::register': { onSuccess: ['things::create-b'] } },
  };
}

test('a local action writes exactly once, through a throw and a lost connection', async () => {
  const troubles = [
    () => Promise.reject(new StepError('try-later', 'Not now.')),
    (transaction) => transaction.execute(query`select pg_terminate_backend(pg_backend_pid())`),
  ];
  const { provisio, users } = await withUsers(
    chain,
    register((transaction) => troubles.shift()?.(transaction)),
  );
  expect((await provisio.create('things::register', ada)).status).toBe('succeeded');
  await provisio.create('things::register', ada);
  expect([troubles, await users()]).toEqual([[], ['ada']]);
});

test('a local action is compensated on rollback, and one that fails leaves no row', async () => {
  const troubles = [
    () => {},
    (transaction) => transaction.execute(query`select ${'personal'}::text, 1 / 0`),
  ];
  const { provisio, service, users } = await withUsers(
    chain,
    register((transaction) => troubles.shift()(transaction)),
  );
  refuse(service, /POST \/b/);
  expect((await provisio.create('things::register', ada)).error.step).toBe('things::create-b');
  const { error } = await provisio.create('things::register', ada);
  expect(error.message).toBe('things::register: division by zero');
  expect([await users(), service.held()]).toEqual([[], []]);
});
