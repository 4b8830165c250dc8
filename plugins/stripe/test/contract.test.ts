import { isFullRun } from '@provisio/test-support';
import { describeProvider } from '@provisio/testing';
import { startStripeStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';
import { startStatefulMock } from './stateful-mock-server.js';

const customer = {
  input: ({ unique }) => ({ email: `${unique}@example.com`, name: 'Ada' }),
  update: { name: 'Ada Byron', description: 'Analyst', metadata: { plan: 'pro' } },
};

describeProvider(plugin, {
  name: 'The contract, on the stand-in',
  service: () => startStripeStandIn(),
  samples: {
    customer,
    subscription: {
      input: { price: 'price_basic', daysUntilDue: 30 },
      update: { price: 'price_pro', quantity: 3, metadata: { seats: 'three' } },
    },
  },
});

if (isFullRun) {
  const cannotChange = 'the mock cannot change a subscription';

  describeProvider(plugin, {
    name: 'The contract, on stripe-stateful-mock',
    service: startStatefulMock,
    samples: {
      customer: {
        ...customer,
        without: {
          undo: 'the mock stores an empty value where Stripe unsets the field',
          delete: 'the mock cannot delete a customer',
        },
      },
      subscription: {
        input: ({ service }) => ({ price: service.price }),
        without: {
          update: cannotChange,
          suspend: cannotChange,
          delete: 'the mock cannot cancel a subscription',
        },
      },
    },
  });
}
