import {
  startStandIn,
  type RemoteObject,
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
  /** These two add someone else's object, and answer with its id. */
  plantCustomer(form: Form): string;
  plantSubscription(form: Form): string;
  /** Changes an object, as someone in the dashboard would. */
  change(object: Pick<RemoteObject, 'type' | 'id'>, form: Form): void;
  /** Deletes a customer or cancels a subscription. */
  remove(object: Pick<RemoteObject, 'type' | 'id'>): void;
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

  function listedAtOnce({ id }: { id: string }): string {
    account.listedFrom.delete(id);
    return id;
  }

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
    plantCustomer: (form) =>
      listedAtOnce(account.createCustomer(parse(customerFields, new URLSearchParams(form)))),
    plantSubscription: (form) =>
      listedAtOnce(
        account.createSubscription(parse(subscriptionCreate, new URLSearchParams(form))),
      ),
    change: ({ type, id }, form) => {
      const sent = new URLSearchParams(form);
      if (type === 'subscription') account.updateSubscription(id, parse(subscriptionUpdate, sent));
      else account.saveCustomer(account.customer(id), parse(customerFields, sent));
    },
    remove: ({ type, id }) => {
      if (type === 'subscription') account.cancelSubscription(id);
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
