import { readFileSync } from 'node:fs';
import { connect } from '@provisio/test-support/connect';
import { beforeEach, expect, it } from 'vitest';
import { startPowerDnsStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

const zone = 'example.test';
const token = { zone, name: zone, type: 'TXT', value: 'token' };
let service, object, made, resources;

beforeEach(async () => {
  service = await startPowerDnsStandIn({ zones: [zone] });
  ({ object, made, resources } = connect(plugin, service.config));
  return () => service.close();
});

it.each([
  ['zone', { name: 'new.test' }],
  ['record', token],
])('finds a %s whose reply was lost, under the id that the service lists', async (type, input) => {
  const fault = service.fail({ on: /^(POST|PATCH)/, when: 'after', as: 'reset' });
  const ours = object(type, input);
  await expect(ours.create()).rejects.toMatchObject({ code: 'unknown' });
  expect(fault.fired).toBe(1);
  const { is, state } = await ours.find();
  expect(is).toBe('ours');
  expect(service.objects()).toMatchObject([{ id: zone }, { type, id: state.id }]);
  service.remove({ type, id: state.id });
  expect(await ours.find()).toEqual({ is: 'absent' });
});

it('does not claim an equal value that someone added while its own create was lost', async () => {
  const fault = service.fail({ on: /^PATCH/, when: 'before', as: 'reset' });
  const record = object('record', token);
  await expect(record.create()).rejects.toMatchObject({ code: 'unknown' });
  expect(fault.fired).toBe(1);
  service.plantRecord({ ...token, content: '"token"' });
  expect(await record.find()).toMatchObject({ is: 'foreign' });
});

it('deletes the new value after an update whose reply was lost', async () => {
  const record = await made('record', token);
  const fault = service.fail({ on: /^PATCH/, when: 'after', as: 'reset' });
  await expect(record.update({ value: 'newer' })).rejects.toMatchObject({ code: 'unknown' });
  expect(fault.fired).toBe(1);
  await record.delete();
  expect(service.objects()).toMatchObject([{ type: 'zone' }]);
});

it.each([
  ['a 500', { status: 500, json: { error: 'Not Found' } }, 'unknown'],
  ["a proxy's 404", { status: 404, text: '<h1>Not Found</h1>' }, 'refused'],
  ['a zone with no record sets', { status: 200, json: { name: `${zone}.` } }, 'unknown'],
])('writes nothing after reading %s', async (_, reply, code) => {
  const fault = service.fail({ on: /^GET/, when: 'before', as: reply });
  await expect(made('record', token)).rejects.toMatchObject({ code });
  expect(fault.fired).toBe(1);
  expect(service.requests).toHaveLength(1);
});

it("understands an older release's 422 for a missing and for a duplicate zone", async () => {
  const answer = (error, on?) =>
    service.fail({ on, when: 'before', as: { status: 422, json: { error } } });
  const ours = object('zone', { name: zone });
  const missing = answer(`Could not find domain '${zone}.'`);
  expect(await ours.find()).toEqual({ is: 'absent' });
  const duplicate = answer(`Domain '${zone}.' already exists`, /^POST/);
  await expect(ours.create()).rejects.toMatchObject({ code: 'conflict' });
  expect([missing.fired, duplicate.fired]).toEqual([1, 1]);
});

it.each([
  ['zone', { zone: '..' }],
  ['zone', { zone: 'é.test/../x' }],
  ['name', { name: `a/b?c.${zone}` }],
  ['name', { name: `${zone}..` }],
  ['name', { name: `${zone}\n` }],
  ['name', { name: `not${zone}` }],
  ['name', { name: `${'x'.repeat(64)}.${zone}` }],
  ['name', { type: 'NS', value: 'ns.test' }],
  ['value', { value: '\ud800' }],
  ['value', { type: 'A', value: '192.0.2' }],
  ['value', { type: 'MX', value: 'mail.test' }],
  ['value', { type: 'CNAME', value: 'a b' }],
  ['value', { type: 'SRV', value: '1 443 sip.test' }],
  ['value', { type: 'SRV', value: '1 2 65536 sip.test' }],
  ['value', { type: 'CAA', value: 'issue "ca.test"' }],
  ['value', { type: 'CAA', value: '256 issue "ca.test"' }],
  ['value', { type: 'CAA', value: '0 issue "ca.test' }],
  ['value', { type: 'CAA', value: '0 issue "a" "b"' }],
  ['value', { value: '""' }],
  ['ttl', { ttl: 0 }],
  ['proxied', { type: 'A', value: '192.0.2.1', proxied: true }],
])('names the %s when it is wrong: %j', (field, wrong) => {
  const { error } = resources.record.input.safeParse({ ...token, ...wrong });
  expect(error.issues[0].path).toEqual([field]);
});

it('stores no `proxied: false`, which would make an account that had it look changed', () => {
  expect(resources.record.input.parse({ ...token, proxied: false })).toStrictEqual(token);
});

it.each(['nobody', 'a b@c.test', `${'x'.repeat(64)}@c.test`])(
  'refuses the hostmaster %s',
  (hostmaster) => {
    const { error } = resources.zone.input.safeParse({ name: zone, hostmaster });
    expect(error.issues[0].path).toEqual(['hostmaster']);
  },
);

it('does not take a 422 that comes after the zone was written for a refusal', async () => {
  const error = "Creating domain 'new.test.' failed: lookup of domain ID failed";
  const fault = service.fail({ on: /^POST/, when: 'after', as: { status: 422, json: { error } } });
  await expect(made('zone', { name: 'new.test' })).rejects.toMatchObject({ code: 'unknown' });
  expect(fault.fired).toBe(1);
});

it("makes the README's examples", async () => {
  const readme = readFileSync(new URL('../README.md', import.meta.url), 'utf8');
  const [zoneInput, ...recordInputs] = Array.from(readme.matchAll(/```json\n(.*?)```/gs), (match) =>
    JSON.parse(match[1]),
  );
  await made('zone', zoneInput);
  for (const input of recordInputs) await made('record', input);
  expect(service.objects().map(({ type }) => type)).toEqual(['zone', 'zone', 'record', 'record']);
});
