import { Resolver } from 'node:dns/promises';
import { connect } from '@provisio/test-support/connect';
import { expect, onTestFinished } from 'vitest';
import { startCloudflareStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

export const zone = 'example.com';

export async function start(options?) {
  const service = await startCloudflareStandIn({ zones: [zone], ...options });
  onTestFinished(() => service.close());
  const resolver = new Resolver();
  resolver.setServers([`${service.dns.host}:${service.dns.port}`]);
  return {
    ...connect(plugin, service.config),
    service,
    ask: (name, type) => resolver.resolve(name, type).catch((error) => error.code),
    writes: () => service.requests.filter(({ method }) => method !== 'GET'),
  };
}

export const refusal = (text) => ({ code: 'refused', message: expect.stringContaining(text) });
