import { isFullRun } from '@provisio/test-support';
import { describeProvider } from '@provisio/testing';
import { startGitHubStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';
import { startEmulate } from './emulate-server.js';

const samples = {
  membership: { input: { username: 'ada' }, update: { role: 'admin' } },
  team: { input: { name: 'Sales' }, update: { name: 'Marketing', description: 'Tells people' } },
  'team-membership': { update: { role: 'maintainer' } },
  repository: {
    input: { name: 'notes', description: 'Some notes' },
    update: { name: 'papers', description: 'Some papers', private: false },
  },
};

describeProvider(plugin, {
  name: 'The contract, on the stand-in',
  service: () => startGitHubStandIn(),
  samples,
});

if (isFullRun) {
  describeProvider(plugin, {
    name: 'The contract, on emulate',
    service: () => startEmulate(),
    samples,
  });
}
