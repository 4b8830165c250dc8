import { randomBytes } from 'node:crypto';
import { createProvisio } from '@provisio/engine';
import { startPowerDnsStandIn } from '@provisio/plugin-powerdns/fake';
import { startRabbitMqStandIn } from '@provisio/plugin-rabbitmq/fake';
import { startStripeStandIn } from '@provisio/plugin-stripe/fake';
import { createDatabase } from '@provisio/test-support';
import { readmeExample } from '@provisio/test-support/readme-example';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { ADDRESS, tenantConfig } from '../src/tenant.js';

const acme = JSON.parse(readmeExample(new URL('../README.md', import.meta.url), 'json'));
const account = 'tenant-1';
const zone = 'example.com';

let database, stripe, rabbitmq, powerdns, provisio;

beforeEach(async () => {
  database = await createDatabase();
  stripe = await startStripeStandIn();
  rabbitmq = await startRabbitMqStandIn();
  powerdns = await startPowerDnsStandIn({ zones: [zone] });
  const config = tenantConfig({
    DATABASE_URL: database.url,
    PROVISIO_KEY: randomBytes(32).toString('base64'),
    STRIPE_URL: stripe.config.url,
    STRIPE_API_KEY: stripe.config.apiKey,
    RABBITMQ_URL: rabbitmq.config.url,
    RABBITMQ_USERNAME: rabbitmq.config.username,
    RABBITMQ_PASSWORD: rabbitmq.config.password,
    POWERDNS_URL: powerdns.config.url,
    POWERDNS_API_KEY: powerdns.config.apiKey,
    TENANT_ZONE: zone,
  });
  provisio = await createProvisio(config);
});

afterEach(async () => {
  await provisio.close();
  await Promise.all([stripe.close(), rabbitmq.close(), powerdns.close(), database.drop()]);
});

const held = (service, type) =>
  service.objects().flatMap((object) => (object.type === type ? [object.data] : []));
const seatsOf = (subscriptions) => subscriptions.map(({ items }) => items.data[0].quantity);

function takeSubdomain(subdomain) {
  const name = `${subdomain}.${zone}`;
  powerdns.plantRecord({ zone, name, type: 'CNAME', content: 'elsewhere.example.' });
}

test('a tenant is made, grows and moves, is suspended and resumed, and is deleted', async () => {
  const succeeded = { status: 'succeeded', leftBehind: [] };
  expect(await provisio.create(ADDRESS, { account, input: acme })).toMatchObject(succeeded);
  expect(held(stripe, 'customer')).toMatchObject([{ name: 'Acme', metadata: { tenant: account } }]);
  expect(held(rabbitmq, 'permissions')).toMatchObject([{ vhost: account, user: account }]);
  expect(held(powerdns, 'record')).toMatchObject([{ name: 'acme.example.com', type: 'CNAME' }]);
  expect(JSON.stringify(await provisio.account(account))).not.toContain(acme.brokerPassword);

  const input = { seats: 9, subdomain: 'acme-corp' };
  expect(await provisio.update({ account, input })).toMatchObject(succeeded);
  expect(seatsOf(held(stripe, 'subscription'))).toEqual([9]);
  expect(held(powerdns, 'record')).toMatchObject([{ name: 'acme-corp.example.com' }]);

  const switchedOff = () => ({
    billing: Boolean(held(stripe, 'subscription')[0].pause_collection),
    broker: held(rabbitmq, 'vhost')[0].limits['max-connections'] === 0,
    address: held(powerdns, 'record')[0].disabled,
  });
  expect(await provisio.suspend({ account })).toMatchObject(succeeded);
  expect(switchedOff()).toEqual({ billing: true, broker: true, address: true });
  expect(await provisio.resume({ account })).toMatchObject(succeeded);
  expect(switchedOff()).toEqual({ billing: false, broker: false, address: false });

  expect(await provisio.delete({ account })).toMatchObject(succeeded);
  expect([...stripe.objects(), ...rabbitmq.objects(), ...held(powerdns, 'record')]).toEqual([]);
});

test("a subdomain that is someone else's undoes billing and broker, and is left alone", async () => {
  takeSubdomain('acme');
  const before = powerdns.objects();
  const run = await provisio.create(ADDRESS, { account, input: acme });
  expect(run).toMatchObject({ status: 'rolled-back', error: { resource: ADDRESS } });
  expect(stripe.requests.map(({ method, path }) => `${method} ${path}`)).toContain(
    'POST /v1/subscriptions',
  );
  expect([...stripe.objects(), ...rabbitmq.objects()]).toEqual([]);
  expect(powerdns.objects()).toEqual(before);
});

test('an update that fails puts the seats back and keeps the old address', async () => {
  await provisio.create(ADDRESS, { account, input: acme });
  takeSubdomain('taken');
  const before = powerdns.objects();
  const run = await provisio.update({ account, input: { seats: 9, subdomain: 'taken' } });
  expect(run).toMatchObject({ status: 'rolled-back', error: { resource: ADDRESS } });
  const ordered = stripe.requests.flatMap(({ text }) =>
    new URLSearchParams(text).getAll('items[0][quantity]'),
  );
  expect(ordered).toEqual(['5', '9', '5']);
  expect(seatsOf(held(stripe, 'subscription'))).toEqual([acme.seats]);
  expect(powerdns.objects()).toEqual(before);
});
