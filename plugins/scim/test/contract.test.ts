import { isFullRun } from '@provisio/test-support';
import { describeProvider } from '@provisio/testing';
import { startScimStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';
import { startScimmy } from './scimmy-server.js';

const samples = {
  user: {
    input: { userName: 'ada@example.com', displayName: 'Ada' },
    update: { displayName: 'Ada Byron', title: 'Analyst' },
  },
  group: { input: { displayName: 'Sales' }, update: { displayName: 'Marketing' } },
  membership: {},
};

describeProvider(plugin, {
  name: 'The contract, on the stand-in',
  service: () => startScimStandIn(),
  samples,
});

if (isFullRun) {
  describeProvider(plugin, { name: 'The contract, on SCIMMY', service: startScimmy, samples });
}
