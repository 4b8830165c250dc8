import { Resolver } from 'node:dns/promises';
import { expect, it, onTestFinished } from 'vitest';
import { startDnsServer } from '../src/dns.js';

async function serve(...rows) {
  const records = rows.map(([name, type, content]) => ({ name, type, content, ttl: 60 }));
  const server = await startDnsServer(() => [{ name: 'a.test', records }]);
  onTestFinished(() => server.close());
  const resolver = new Resolver();
  resolver.setServers([`${server.address.host}:${server.address.port}`]);
  return (name, type) => resolver.resolve(name, type).catch((error) => error.code);
}

it.each([
  ['SRV', '1 2 443 sip.a.test.', [{ priority: 1, weight: 2, port: 443, name: 'sip.a.test' }]],
  ['SRV', '0 0 0 .', [{ priority: 0, weight: 0, port: 0, name: '' }]],
  ['CAA', '128 issue "ca.test; id=1"', [{ critical: 128, issue: 'ca.test; id=1' }]],
  [
    'SOA',
    'ns.test. j\\.doe.a.test. 7 1 2 3 4',
    { nsname: 'ns.test', hostmaster: 'j\\.doe.a.test', serial: 7, refresh: 1, minttl: 4 },
  ],
])('answers %s %s', async (type, content, answer) => {
  const ask = await serve(['a.test', type, content]);
  expect(await ask('a.test', type)).toMatchObject(answer);
});

it.each([
  ['a name that does not exist', 'x.y.a.test', ['192.0.2.1']],
  ['no name that has records', 'www.b.a.test', 'ENODATA'],
  ['no name that has names below it', 'b.a.test', 'ENODATA'],
  ['nothing below a name that exists', 'x.b.a.test', 'ENOTFOUND'],
])('expands a wildcard for %s', async (_, name, answer) => {
  const ask = await serve(['*.a.test', 'A', '192.0.2.1'], ['www.b.a.test', 'TXT', 'x']);
  expect(await ask(name, 'A')).toEqual(answer);
});
