import { defineProvider, z } from '@provisio/core';
import { describeProvider } from '@provisio/testing';
import { startGoogleStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

// A customer cannot be deleted, so each account needs a domain of its own.
const domainOf = (unique) => `${unique}.example`;

/** The DNS provider that a host would bring. It publishes where the stand-in looks. */
const dnsFor = (google) =>
  defineProvider({
    id: 'dns',
    resources: (resource) => ({
      record: resource({
        input: z.object({ domain: z.string(), token: z.string() }),
        state: z.object({}),
        create({ input }) {
          google.publishTxt(input.domain, [input.token]);
          return {};
        },
        delete: ({ input }) => google.publishTxt(input.domain, []),
      }),
    }),
  });

describeProvider(plugin, {
  service: () => startGoogleStandIn(),
  host: (google) => ({
    plugins: [dnsFor(google)],
    resources: {
      'dns.record': { needs: { token: 'google.token' }, input: ({ needs }) => needs.token },
    },
  }),
  samples: {
    customer: {
      input: ({ unique }) => ({
        domain: domainOf(unique),
        alternateEmail: 'ada@mail.example',
        organizationName: 'Acme',
        contactName: 'Ada Byron',
        postalCode: '94043',
        countryCode: 'US',
      }),
      update: { organizationName: 'Acme Works', locality: 'Mountain View' },
    },
    subscription: { input: { skuId: '1010020027', seats: 5 }, update: { seats: 8 } },
    user: {
      input: {
        username: 'ada',
        givenName: 'Ada',
        familyName: 'Byron',
        initialPassword: 'change-me-at-first-login',
      },
      update: { familyName: 'Lovelace' },
    },
    admin: {},
    token: { input: ({ unique }) => ({ domain: domainOf(unique) }), remote: false },
    verification: { needs: { record: { resource: 'dns.record', removeFirst: true } } },
  },
});
