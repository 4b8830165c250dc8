import { secret, z } from '@provisio/core';
import { defineConfig } from '@provisio/engine';
import powerdns from '@provisio/plugin-powerdns';
import rabbitmq from '@provisio/plugin-rabbitmq';
import stripe from '@provisio/plugin-stripe';

const tenant = z.object({
  company: z.string(),
  billingEmail: z.email(),
  /** The id of a recurring price at Stripe. */
  price: z.string(),
  seats: z.int().positive(),
  subdomain: z.string().regex(/^[a-z0-9]+(-[a-z0-9]+)*$/),
  brokerPassword: secret().min(16),
});

/** The target of a create. It needs all the rest, so a tenant is reachable only once it is whole. */
export const ADDRESS = 'powerdns.record';

export function tenantConfig(environment: Record<string, string | undefined>) {
  const { TENANT_ZONE: zone = 'example.com' } = environment;
  return defineConfig({
    database: environment.DATABASE_URL,
    encryptionKey: environment.PROVISIO_KEY,
    plugins: [stripe, rabbitmq, powerdns],
    input: tenant,

    providers: {
      stripe: { config: { url: environment.STRIPE_URL, apiKey: environment.STRIPE_API_KEY } },
      rabbitmq: {
        config: {
          url: environment.RABBITMQ_URL,
          username: environment.RABBITMQ_USERNAME,
          password: environment.RABBITMQ_PASSWORD,
        },
      },
      powerdns: { config: { url: environment.POWERDNS_URL, apiKey: environment.POWERDNS_API_KEY } },
    },

    resources: {
      'stripe.customer': {
        input: ({ account }) => ({
          email: account.input.billingEmail,
          name: account.input.company,
          metadata: { tenant: account.id },
        }),
      },
      'stripe.subscription': {
        // On trial, a rollback leaves no charge behind.
        input: ({ account }) => ({
          price: account.input.price,
          quantity: account.input.seats,
          trialDays: 14,
        }),
      },

      // Named by the account's id, which never changes: a rename would destroy the queues.
      'rabbitmq.vhost': {
        input: ({ account }) => ({ name: account.id, description: account.input.company }),
      },
      'rabbitmq.user': {
        input: ({ account }) => ({ name: account.id, password: account.input.brokerPassword }),
      },
      'rabbitmq.permissions': {
        needs: { vhost: 'rabbitmq.vhost', user: 'rabbitmq.user' },
        input: ({ needs }) => ({
          vhost: needs.vhost.name,
          user: needs.user.name,
          configure: '.*',
          write: '.*',
          read: '.*',
        }),
      },

      'powerdns.record': {
        needs: { billing: 'stripe.subscription', broker: 'rabbitmq.permissions' },
        input: ({ account }) => ({
          zone,
          name: `${account.input.subdomain}.${zone}`,
          type: 'CNAME',
          value: `app.${zone}`,
        }),
      },
    },
  });
}
