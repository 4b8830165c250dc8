import { hasPowerDns } from '@provisio/test-support/powerdns';
import { isFullRun } from '@provisio/test-support';
import { describeProvider } from '@provisio/testing';
import { describe } from 'vitest';
import { startPowerDnsStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';
import { startRealServer } from './real-server.js';

const samples = {
  zone: {
    input: { name: 'example.com', nameservers: ['ns1.example.net'] },
    update: { kind: 'Master', nameservers: ['ns2.example.net'] },
  },
  record: {
    needs: { zone: 'zone' },
    input: { zone: 'example.com', name: 'www.example.com', type: 'TXT', value: 'first' },
    update: { value: 'second', ttl: 600 },
  },
};

describeProvider(plugin, {
  name: 'The contract, on the stand-in',
  service: () => startPowerDnsStandIn(),
  samples,
});

if (isFullRun) {
  describe.skipIf(!hasPowerDns())('on the real PowerDNS', () => {
    describeProvider(plugin, { service: startRealServer, samples });
  });
}
