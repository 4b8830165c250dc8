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

/** Each customer gets an admin and a verified domain of their own, so that ours can be removed. */
async function startService() {
  const google = await startGoogleStandIn();
  const theirs = new Set();
  const settleIn = ({ json: { customerDomain: domain } }) => {
    const [customer] = google.objects().filter(({ data }) => data.customerDomain === domain);
    google.change(customer, { domainVerified: true });
    theirs.add(google.plantUser(`owner@${domain}`, { isAdmin: true }));
  };
  google.fail({ on: /^POST .*\/customers$/, when: 'after', as: settleIn, times: Infinity });
  return { ...google, objects: () => google.objects().filter(({ id }) => !theirs.has(id)) };
}

describeProvider(plugin, {
  service: startService,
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
    // An add-on: deleting Workspace itself ends the customer, so it cannot be done over and over.
    subscription: { input: { skuId: '1010050001', seats: 5 }, update: { seats: 8 } },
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
    domain: { input: ({ unique }) => ({ domain: domainOf(`${unique}-too`) }) },
    group: {
      input: ({ unique }) => ({ email: `sales@${domainOf(unique)}`, name: 'Sales' }),
      update: { name: 'Sales team', description: 'All of it' },
    },
    member: {
      needs: { group: 'group' },
      input: ({ needs }) => ({ groupId: needs.group.id, email: 'bo@mail.example' }),
      update: { role: 'MANAGER' },
    },
    alias: {
      needs: { user: 'user' },
      input: ({ needs, unique }) => ({ userId: needs.user.id, email: `hello@${domainOf(unique)}` }),
    },
  },
});
