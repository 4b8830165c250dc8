import type { RemoteObject } from '@provisio/stand-in';
import type { Customer, Holdings, Subscription, User } from './holdings.js';
import { RESELLER_ADMIN } from './token-endpoint.js';

/** What people do at Google without Provisio. Types and ids are those of `objects()`. */
export interface ByHand {
  /** Another reseller's by default. Returns its id. */
  plantCustomer(domain: string, fields?: Partial<Omit<Customer, 'customerId'>>): string;
  plantSubscription(customer: string, skuId: string, fields?: Partial<Subscription>): string;
  /** The customer of the address's domain must exist. */
  plantUser(email: string, fields?: Partial<User>): string;
  /** Owned by the config's `subject` by default. */
  plantVerification(domain: string, owners?: string[]): string;
  /** Overwrites fields of an object's `data`. A subscription also gets a new `subscriptionId`. */
  change(object: Pick<RemoteObject, 'type' | 'id'>, fields: Record<string, unknown>): void;
  remove(object: Pick<RemoteObject, 'type' | 'id'>): void;
  /** The customer's admin signs in and accepts Google's terms. */
  acceptTerms(customer: string): void;
}

export function byHand(holdings: Holdings): ByHand {
  function customerIdOf(idOrDomain: string): string {
    const customer = holdings.customer(idOrDomain);
    if (!customer) throw new Error(`The stand-in has no customer ${idOrDomain}.`);
    return customer.customerId;
  }

  function held(type: string, id: string): object {
    const entry = holdings.entries().find((each) => each.type === type && each.id === id);
    if (!entry) throw new Error(`The stand-in has no ${type} ${id}.`);
    return entry.data as object;
  }

  return {
    plantCustomer(domain, fields) {
      return holdings.addCustomer({
        customerDomain: domain,
        managedBy: 'another-reseller',
        alternateEmail: 'someone@elsewhere.example',
        postalAddress: {
          contactName: 'Someone Else',
          organizationName: 'Elsewhere',
          postalCode: '00000',
          countryCode: 'US',
        },
        ...fields,
      }).customerId;
    },

    plantSubscription(customer, skuId, fields) {
      const customerId = customerIdOf(customer);
      holdings.addSubscription({ customerId, skuId, planName: 'FLEXIBLE', seats: 10, ...fields });
      return `${customerId}/${skuId}`;
    },

    plantUser(email, fields) {
      const customerId = customerIdOf(email.slice(email.indexOf('@') + 1));
      const name = { givenName: 'Someone', familyName: 'Else' };
      return holdings.addUser({ customerId, primaryEmail: email, name, ...fields }).id;
    },

    plantVerification(domain, owners = [RESELLER_ADMIN]) {
      holdings.setOwners(domain, owners);
      return `dns://${domain}`;
    },

    change({ type, id }, fields) {
      const newId = type === 'subscription' ? { subscriptionId: holdings.nextId() } : {};
      Object.assign(held(type, id), newId, fields);
    },

    remove({ type, id }) {
      const object = held(type, id);
      if (type === 'customer') holdings.customers.delete(object as Customer);
      if (type === 'subscription') holdings.subscriptions.delete(object as Subscription);
      if (type === 'user') holdings.users.delete(object as User);
      if (type === 'admin') Object.assign(held('user', id), { isAdmin: false });
      if (type === 'verification') holdings.setOwners(id.slice('dns://'.length), []);
    },

    acceptTerms(customer) {
      for (const subscription of holdings.subscriptionsOf(customerIdOf(customer))) {
        subscription.suspensionReasons = subscription.suspensionReasons.filter(
          (reason) => reason !== 'PENDING_TOS_ACCEPTANCE',
        );
      }
    },
  };
}
