import { describeProvider } from '@provisio/testing';
import { startCloudflareStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

describeProvider(plugin, {
  service: () => startCloudflareStandIn({ zones: ['example.com'] }),
  samples: {
    record: {
      input: { zone: 'example.com', name: 'www.example.com', type: 'TXT', value: 'first' },
      update: { value: 'second', ttl: 600 },
    },
  },
});
