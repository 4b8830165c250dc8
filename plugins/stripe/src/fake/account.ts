import { randomBytes } from 'node:crypto';
import type { z } from '@provisio/core';
import {
  StripeError,
  type customerFields,
  type Page,
  type subscriptionCreate,
  type subscriptionUpdate,
} from './parameters.js';
import type { StripeQuirks } from './quirks.js';

type Metadata = Record<string, string>;
type Update = z.output<typeof subscriptionUpdate>;

interface Customer {
  id: string;
  object: 'customer';
  livemode: boolean;
  email: string | null;
  name: string | null;
  description: string | null;
  phone: string | null;
  metadata: Metadata;
}

interface Item {
  id: string;
  price: { id: string; unit_amount: number };
  quantity: number;
}

interface Subscription {
  id: string;
  object: 'subscription';
  livemode: boolean;
  customer: string;
  status: 'active' | 'trialing' | 'incomplete' | 'canceled';
  items: { object: 'list'; data: Item[] };
  collection_method: 'charge_automatically' | 'send_invoice';
  days_until_due: number | null;
  pause_collection: { behavior: string } | null;
  metadata: Metadata;
}

export interface Invoice {
  id: string;
  subscription: string;
  status: 'paid' | 'open';
  amount_paid: number;
}

const missing = (status: number, kind: string, id: string) =>
  new StripeError(status, `No such ${kind}: '${id}'`, 'resource_missing');

function merge(held: Metadata, sent: Metadata = {}): Metadata {
  const entries = Object.entries({ ...held, ...sent }).filter(([, value]) => value !== '');
  if (entries.length > 50) throw new StripeError(400, 'Metadata can have up to 50 keys.');
  return Object.fromEntries(entries);
}

function collectionOf({ collection_method = 'charge_automatically', days_until_due }: Update) {
  if ((collection_method === 'send_invoice') !== (days_until_due !== undefined)) {
    throw new StripeError(400, 'days_until_due goes with send_invoice, and only with it.');
  }
  return { collection_method, days_until_due: days_until_due ?? null };
}

/** What the stand-in's one Stripe account holds, and the rules for changing it. */
export class Account {
  readonly customers = new Map<string, Customer>();
  readonly deletedCustomers = new Set<string>();
  readonly subscriptions = new Map<string, Subscription>();
  readonly invoices: Invoice[] = [];
  readonly listedFrom = new Map<string, number>();

  constructor(private readonly quirks: StripeQuirks) {}

  customer(id: string, statusIfMissing = 404): Customer {
    const customer = this.customers.get(id);
    if (!customer) throw missing(statusIfMissing, 'customer', id);
    return customer;
  }

  subscription(id: string): Subscription {
    const subscription = this.subscriptions.get(id);
    if (!subscription) throw missing(404, 'subscription', id);
    return subscription;
  }

  /** Newest first. */
  page<Listed extends { id: string }>(all: Listed[], { limit, starting_after }: Page) {
    const shown = all.filter(({ id }) => (this.listedFrom.get(id) ?? 0) <= Date.now()).reverse();
    const start = shown.findIndex(({ id }) => id === starting_after) + 1;
    if (starting_after !== undefined && start === 0) throw missing(400, 'object', starting_after);
    const end = start + Math.min(limit, this.quirks.pageSize);
    return { object: 'list', data: shown.slice(start, end), has_more: end < shown.length };
  }

  createCustomer(fields: z.output<typeof customerFields>): Customer {
    const blank = { email: null, name: null, description: null, phone: null, metadata: {} };
    const { livemode } = this.quirks;
    return this.saveCustomer(
      { id: this.newId('cus'), object: 'customer', livemode, ...blank },
      fields,
    );
  }

  saveCustomer(customer: Customer, fields: z.output<typeof customerFields>): Customer {
    const saved = { ...customer, metadata: merge(customer.metadata, fields.metadata) };
    for (const name of ['email', 'name', 'description', 'phone'] as const) {
      if (fields[name] !== undefined) saved[name] = fields[name] || null;
    }
    this.customers.set(saved.id, saved);
    return saved;
  }

  deleteCustomer(id: string): void {
    this.customers.delete(this.customer(id).id);
    this.deletedCustomers.add(id);
    for (const subscription of this.subscriptions.values()) {
      if (subscription.customer === id) subscription.status = 'canceled';
    }
  }

  createSubscription(fields: z.output<typeof subscriptionCreate>): Subscription {
    const data = fields.items.map(({ price, quantity }) => this.newItem(price, quantity));
    const subscription: Subscription = {
      id: this.newId('sub'),
      object: 'subscription',
      livemode: this.quirks.livemode,
      customer: this.customer(fields.customer, 400).id,
      status: fields.trial_period_days ? 'trialing' : 'active',
      items: { object: 'list', data },
      ...collectionOf(fields),
      pause_collection: null,
      metadata: merge({}, fields.metadata),
    };
    const total = data.reduce((sum, item) => sum + item.price.unit_amount * item.quantity, 0);
    const due = fields.trial_period_days ? 0 : total;
    const charges = due > 0 && subscription.collection_method === 'charge_automatically';
    if (charges && this.quirks.declines) {
      if (fields.payment_behavior === 'error_if_incomplete') {
        throw new StripeError(402, 'Your card was declined.', 'card_declined', 'card_error');
      }
      subscription.status = 'incomplete';
    }
    const paid = due === 0 || (charges && !this.quirks.declines);
    this.invoices.push({
      id: this.newId('in'),
      subscription: subscription.id,
      status: paid ? 'paid' : 'open',
      amount_paid: paid ? due : 0,
    });
    this.subscriptions.set(subscription.id, subscription);
    return subscription;
  }

  updateSubscription(id: string, fields: Update): Subscription {
    const changed = structuredClone(this.subscription(id));
    if (changed.status === 'canceled') {
      throw new StripeError(400, 'A canceled subscription cannot be updated.');
    }
    for (const { id: itemId, price, quantity } of fields.items ?? []) {
      const item = changed.items.data.find((each) => each.id === itemId);
      if (itemId === undefined) changed.items.data.push(this.newItem(price ?? '', quantity));
      else if (!item) throw missing(400, 'subscription item', itemId);
      else if (price === undefined) item.quantity = quantity ?? item.quantity;
      else Object.assign(item, this.newItem(price, quantity), { id: itemId });
    }
    if (fields.collection_method) Object.assign(changed, collectionOf(fields));
    if (fields.pause_collection !== undefined) {
      changed.pause_collection = fields.pause_collection || null;
    }
    changed.metadata = merge(changed.metadata, fields.metadata);
    this.subscriptions.set(id, changed);
    return changed;
  }

  cancelSubscription(id: string): Subscription {
    const subscription = this.subscription(id);
    if (subscription.status === 'canceled') throw missing(404, 'subscription', id);
    subscription.status = 'canceled';
    return subscription;
  }

  private newItem(price: string, quantity = 1): Item {
    const amount = this.quirks.prices[price];
    if (typeof amount !== 'number') throw missing(400, 'price', price);
    return { id: this.newId('si'), price: { id: price, unit_amount: amount }, quantity };
  }

  private newId(prefix: string): string {
    const id = `${prefix}_${randomBytes(7).toString('hex')}`;
    if (prefix === 'cus' || prefix === 'sub') {
      this.listedFrom.set(id, Date.now() + this.quirks.lagMs);
    }
    return id;
  }
}
