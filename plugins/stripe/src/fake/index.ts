import {
  startStandIn,
  type StandInReply,
  type StandInRequest,
  type StandInService,
} from '@provisio/stand-in';
import { Account, type Invoice } from './account.js';
import { IdempotencyKeys } from './idempotency.js';
import {
  customerFields,
  parse,
  StripeError,
  subscriptionCreate,
  subscriptionUpdate,
} from './parameters.js';
import { defaultQuirks, type StripeQuirks } from './quirks.js';
import { stripeRoutes } from './routes.js';

export type { StripeQuirks };

/** Parameters as Stripe's API takes them: `{ 'items[0][price]': 'price_basic' }`. */
type Form = Record<string, string>;

export interface StripeStandIn extends StandInService<{ url: string; apiKey: string }> {
  /** May be changed at any time. */
  readonly quirks: StripeQuirks;
  /** Adds someone else's object, and answers with its id. */
  plant(type: 'customer' | 'subscription', form: Form): string;
  /** Changes an object, as someone in the dashboard would. */
  change(id: string, form: Form): void;
  /** Deletes a customer or cancels a subscription. */
  remove(id: string): void;
  /** Every invoice, including those of cancelled subscriptions. They are not among `objects()`. */
  invoices(): Invoice[];
  /** Fails the next POST inside Stripe, so that its key replays the 500, unlike with `fail()`. */
  failInside(when: 'before' | 'after'): { readonly fired: number };
  /** Drops every idempotency key, as a day's passing does. */
  expireKeys(): void;
}

const API_KEY = 'sk_test_stand_in';

/** A stand-in for Stripe's customers, subscriptions and invoice list. */
export async function startStripeStandIn(
  options: Partial<StripeQuirks> = {},
): Promise<StripeStandIn> {
  const quirks = { ...defaultQuirks(), ...options };
  const account = new Account(quirks);
  const keys = new IdempotencyKeys();
  const route = stripeRoutes(account);
  const failures: { when: 'before' | 'after'; fired: number }[] = [];

  async function run(request: StandInRequest): Promise<StandInReply> {
    const failure = request.method === 'POST' ? failures.shift() : undefined;
    try {
      if (!failure) return await route(request);
      failure.fired += 1;
      if (failure.when === 'after') await route(request);
      throw new StripeError(500, 'Something went wrong.', undefined, 'api_error');
    } catch (error) {
      if (error instanceof StripeError) return error.toReply();
      throw error;
    }
  }

  const server = await startStandIn((request) => {
    const { authorization, 'content-type': contentType } = request.headers;
    if (authorization !== `Bearer ${API_KEY}` && authorization !== `Basic ${btoa(`${API_KEY}:`)}`) {
      return new StripeError(401, 'Invalid API Key provided.').toReply();
    }
    if (quirks.throttled) return new StripeError(429, 'Too many requests.', 'rate_limit').toReply();
    if (request.text && !contentType?.startsWith('application/x-www-form-urlencoded')) {
      return new StripeError(400, 'Bodies must be form-encoded.').toReply();
    }
    return keys.answer(request, () => run(request));
  });

  return {
    ...server,
    config: { url: `${server.url}/v1`, apiKey: API_KEY },
    quirks,
    objects: () => {
      const running = [...account.subscriptions.values()].filter(
        ({ status }) => status !== 'canceled',
      );
      return [...account.customers.values(), ...running].map((held) => ({
        type: held.object,
        id: held.id,
        data: structuredClone(held),
      }));
    },
    plant: (type, form) => {
      const sent = new URLSearchParams(form);
      const { id } =
        type === 'customer'
          ? account.createCustomer(parse(customerFields, sent))
          : account.createSubscription(parse(subscriptionCreate, sent));
      account.listedFrom.delete(id);
      return id;
    },
    change: (id, form) => {
      const sent = new URLSearchParams(form);
      if (id.startsWith('sub_')) account.updateSubscription(id, parse(subscriptionUpdate, sent));
      else account.saveCustomer(account.customer(id), parse(customerFields, sent));
    },
    remove: (id) => {
      if (id.startsWith('sub_')) account.cancelSubscription(id);
      else account.deleteCustomer(id);
    },
    invoices: () => structuredClone(account.invoices),
    failInside: (when) => {
      const failure = { when, fired: 0 };
      failures.push(failure);
      return failure;
    },
    expireKeys: () => keys.expire(),
  };
}
