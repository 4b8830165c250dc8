import { describeProvider } from '@provisio/testing';
import { start__Name__StandIn } from '../src/fake.js';
import plugin from '../src/index.js';

describeProvider(plugin, {
  service: start__Name__StandIn,
  samples: {
    user: { input: { email: 'ada@example.com' }, update: { name: 'Ada' } },
  },
});
