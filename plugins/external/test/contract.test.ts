import { describeProvider } from '@provisio/testing';
import { startExternalStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

const samples = {
  user: {
    input: { email: 'ada@example.com', name: 'Ada' },
    update: { name: 'Ada Byron', attributes: { title: 'Analyst' } },
  },
};

describeProvider(plugin, {
  name: 'The contract, on a stand-in with no marker',
  service: () => startExternalStandIn({ attributes: ['title'] }),
  samples,
});

describeProvider(plugin, {
  name: 'The contract, on a stand-in with a marker, PUT, an envelope and no unique addresses',
  service: () =>
    startExternalStandIn({
      attributes: ['title'],
      markerField: 'ref',
      updateWith: 'PUT',
      envelope: 'data',
      uniqueEmails: false,
    }),
  samples,
});
