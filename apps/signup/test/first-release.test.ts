// first-release/ holds what the first release left: Acme signed up, Initech halted in its rollback
// because Google would not cancel, and Hooli waiting for its verification.
import { readFileSync } from 'node:fs';
import postgres from 'postgres';
import { expect, test } from 'vitest';
import { FIRST_STEP } from '../src/config.js';
import { signupOf } from '../src/demo/customers.js';
import { ask, reasonFor, startServices, startSignup, typesAt } from './host.js';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

async function restoreServices({ external, google, powerdns }) {
  const held = JSON.parse(read('first-release/services.json'));
  for (const { data } of held.external) external.plantUser(data);
  // The stand-in counts its ids up, so it first uses up those that the records know.
  for (let used = 0; used < 20; used++)
    google.remove({ type: 'customer', id: google.plantCustomer('spent.example') });
  const domainOf = (id) => held.google.find((object) => object.id === id).data.customerDomain;
  for (const { type, id, data } of held.google) {
    if (type === 'customer')
      google.change({ type, id: google.plantCustomer(data.customerDomain) }, data);
    if (type === 'subscription')
      google.plantSubscription(domainOf(data.customerId), data.skuId, data);
    if (type === 'user') google.plantUser(data.primaryEmail, data);
    if (type === 'verification') google.plantVerification(id.slice('dns://'.length), data.owners);
  }
  for (const zone of held.zones) {
    const reply = await fetch(`${powerdns.config.url}/api/v1/servers/localhost/zones`, {
      method: 'POST',
      headers: { 'x-api-key': powerdns.config.apiKey, 'content-type': 'application/json' },
      body: JSON.stringify(zone),
    });
    expect(reply.status).toBe(201);
  }
}

async function restore() {
  const services = await startServices();
  const sql = postgres(services.environment.DATABASE_URL, { max: 1, onnotice: () => {} });
  await sql.unsafe(read('../../../packages/store/migrations/0000_format-1.sql'));
  await sql`create table provisio.migrations (format integer primary key, applied_at timestamptz not null default now())`;
  await sql.unsafe(read('first-release/rows.sql'));
  await sql.end();
  await restoreServices(services);
  return services;
}

test('a signup that the first release left halted, with no admin, can be deleted', async () => {
  const { provisio, held } = await startSignup(restore());
  const run = await provisio.delete({ account: 'initech' });
  expect(run.status).toBe('succeeded');
  expect(reasonFor(run, 'google.subscription')).toMatch(/@initech.example was added/);
  expect(held('customer').map(({ managedBy }) => managedBy)).toEqual([
    'this-reseller',
    'google',
    'this-reseller',
  ]);
});

test("the first release's accounts carry on, and can all be deleted", async () => {
  const { provisio, google, external, powerdns, held, sent } = await startSignup(restore());
  const runOf = async (account) => (await provisio.runs.list({ account })).items[0].id;
  expect((await provisio.runs.wait(await runOf('hooli'))).status).toBe('succeeded');
  expect((await provisio.runs.retry(await runOf('initech'))).status).toBe('rolled-back');
  expect((await provisio.create(FIRST_STEP, signupOf('Initech'))).status).toBe('succeeded');
  expect(sent(/^POST .*(customers|subscriptions)$/)).toEqual([]);

  const { resources } = await provisio.drift({ account: 'acme' });
  expect(new Set(resources.map(({ status }) => status))).toEqual(new Set(['in-step']));
  const subscriptions = held('subscription');
  expect((await provisio.update({ account: 'acme' })).status).toBe('succeeded');
  expect(held('subscription')).toEqual(subscriptions);
  expect(await ask(powerdns.dns, 'acme.example', 'MX')).toHaveLength(1);
  expect(await ask(powerdns.dns, 'acme.example', 'NS')).toHaveLength(2);

  // Hooli's records still have its admin go before its subscription.
  for (const account of ['acme', 'initech', 'hooli']) {
    expect(await provisio.delete({ account })).toMatchObject({ account, status: 'succeeded' });
  }
  expect(new Set(typesAt(google))).toEqual(new Set(['customer', 'user', 'admin']));
  expect(held('admin')).toHaveLength(3);
  expect([external, powerdns].flatMap(typesAt)).toEqual([]);
});
