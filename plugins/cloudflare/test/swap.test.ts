import { Resolver } from 'node:dns/promises';
import { readFileSync } from 'node:fs';
import powerdns from '@provisio/plugin-powerdns';
import { startPowerDnsStandIn } from '@provisio/plugin-powerdns/fake';
import { connect } from '@provisio/test-support/connect';
import { expect, it, onTestFinished } from 'vitest';
import { startCloudflareStandIn } from '../src/fake/index.js';
import cloudflare from '../src/index.js';

async function publish(plugin, start, input) {
  const service = await start({ zones: ['xn--bcher-kva.test'] });
  onTestFinished(() => service.close());
  const record = await connect(plugin, service.config).made('record', input);
  expect(await record.read()).toEqual(record.state);
  const { zone, name, type, value, ttl } = record.state;
  const resolver = new Resolver();
  resolver.setServers([`${service.dns.host}:${service.dns.port}`]);
  return { state: { zone, name, type, value, ttl }, answers: await resolver.resolve(name, type) };
}

it.each([
  ['A', '192.0.2.1'],
  ['AAAA', '2001:DB8:0::1'],
  ['CNAME', 'Ü.Example.'],
  ['MX', '10 Mail.example.'],
  ['MX', '0 .'],
  ['SRV', '1 2 443 Sip.example.'],
  ['SRV', '0 0 0 .'],
  ['CAA', '0 ISSUE "ca.example; id=A 1"'],
  ['CAA', '128 iodef mailto:a@example.com'],
  ['TXT', '"pasted " "in pieces"'],
  ['TXT', 'say "é" \\ \n'],
  ['TXT', `${'x'.repeat(254)}😀`.repeat(3)],
])('gives the state and the DNS answer that PowerDNS gives: %s (%#)', async (type, value) => {
  const input = { zone: 'Bücher.test.', name: 'WWW.bücher.test', type, value, ttl: 300 };
  const here = await publish(cloudflare, startCloudflareStandIn, input);
  expect(here).toEqual(await publish(powerdns, startPowerDnsStandIn, input));
  expect(here.answers).toHaveLength(1);
});

// A plugin depends on core alone, and DNS has no place there, so each plugin holds a copy.
it.each(['domain-name.ts', 'record-input.ts', 'record-value.ts', 'rivals.ts', 'txt.ts'])(
  'has the %s that PowerDNS has',
  (file) => {
    const sourceIn = (plugin) =>
      readFileSync(new URL(`../../${plugin}/src/${file}`, import.meta.url), 'utf8');
    expect(sourceIn('cloudflare')).toBe(sourceIn('powerdns'));
  },
);
