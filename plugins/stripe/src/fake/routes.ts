import { router } from '@provisio/stand-in';
import type { Account } from './account.js';
import {
  customerFields,
  customerList,
  invoiceList,
  parse,
  StripeError,
  subscriptionCreate,
  subscriptionList,
  subscriptionUpdate,
} from './parameters.js';

// A copy, so that a reply kept for replay does not follow later changes.
const ok = (json: unknown) => ({ status: 200, json: structuredClone(json) });
const deletedCustomer = (id: string) => ok({ id, object: 'customer', deleted: true });
const fits = (held: unknown, asked: string | undefined) => asked === undefined || held === asked;

export const stripeRoutes = (account: Account) =>
  router(
    {
      'POST /v1/customers': ({ text }) => ok(account.createCustomer(parse(customerFields, text))),
      'GET /v1/customers': ({ query }) => {
        const asked = parse(customerList, query);
        const all = [...account.customers.values()].filter(({ email }) => fits(email, asked.email));
        return ok(account.page(all, asked));
      },
      // Search at its worst: it has not caught up with anything.
      'GET /v1/customers/search': () => ok({ object: 'search_result', data: [], has_more: false }),
      'GET /v1/customers/:id': (_, id) =>
        account.deletedCustomers.has(id) ? deletedCustomer(id) : ok(account.customer(id)),
      'POST /v1/customers/:id': ({ text }, id) =>
        ok(account.saveCustomer(account.customer(id), parse(customerFields, text))),
      'DELETE /v1/customers/:id': (_, id) => {
        account.deleteCustomer(id);
        return deletedCustomer(id);
      },

      'POST /v1/subscriptions': ({ text }) =>
        ok(account.createSubscription(parse(subscriptionCreate, text))),
      'GET /v1/subscriptions': ({ query }) => {
        const asked = parse(subscriptionList, query);
        const shows = (status: string) =>
          asked.status ? asked.status === 'all' || asked.status === status : status !== 'canceled';
        const all = [...account.subscriptions.values()].filter(
          ({ customer, status }) => fits(customer, asked.customer) && shows(status),
        );
        return ok(account.page(all, asked));
      },
      'GET /v1/subscriptions/:id': (_, id) => ok(account.subscription(id)),
      'POST /v1/subscriptions/:id': ({ text }, id) =>
        ok(account.updateSubscription(id, parse(subscriptionUpdate, text))),
      'DELETE /v1/subscriptions/:id': (_, id) => ok(account.cancelSubscription(id)),

      'GET /v1/invoices': ({ query }) => {
        const asked = parse(invoiceList, query);
        const all = account.invoices.filter((each) => fits(each.subscription, asked.subscription));
        return ok(account.page(all, asked));
      },
    },
    new StripeError(404, 'Unrecognized request URL.').toReply(),
  );
