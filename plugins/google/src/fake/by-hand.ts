import { randomBytes } from 'node:crypto';
import type { RemoteObject } from '@provisio/stand-in';
import { beginPlan, isAnnual } from './catalogue.js';
import type { Customer, Domain, Group, Holdings, Member, Subscription, User } from './holdings.js';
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
  /** Whether this password lets the user sign in. */
  canSignIn(email: string, password: string): boolean;
  /** The customer asks Google for a token that lets this reseller take them over. */
  issueTransferToken(customer: string): string;
  /** Lets the year of the customer's annual plans run out, so that each renews as it is set to. */
  endTerm(customer: string): void;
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
      const plan = beginPlan(fields?.planName ?? 'FLEXIBLE');
      const suspensionReasons = holdings.quirks.pendingTerms ? ['PENDING_TOS_ACCEPTANCE'] : [];
      holdings.addSubscription({
        customerId,
        skuId,
        seats: 10,
        suspensionReasons,
        ...plan,
        ...fields,
      });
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
      if (type === 'user' || type === 'group') holdings.removeAccount(object as User | Group);
      if (type === 'domain') holdings.domains.delete(object as Domain);
      if (type === 'member') holdings.members.delete(object as Member);
      if (type === 'alias') {
        const user = holdings.user(id) as User;
        user.aliases = user.aliases.filter((alias) => alias !== id);
      }
      if (type === 'admin') Object.assign(held('user', id), { isAdmin: false });
      if (type === 'verification') holdings.setOwners(id.slice('dns://'.length), []);
    },

    acceptTerms(customer) {
      holdings.acceptedTerms.add(customerIdOf(customer));
      for (const subscription of holdings.subscriptionsOf(customerIdOf(customer))) {
        subscription.suspensionReasons = subscription.suspensionReasons.filter(
          (reason) => reason !== 'PENDING_TOS_ACCEPTANCE',
        );
      }
    },

    canSignIn(email, password) {
      const user = holdings.user(email);
      return !!user && !user.suspended && holdings.passwords.get(user) === password;
    },

    issueTransferToken(customer) {
      const token = randomBytes(8).toString('hex');
      holdings.transferTokens.set(customerIdOf(customer), token);
      return token;
    },

    endTerm(customer) {
      const customerId = customerIdOf(customer);
      const users = holdings.usersOf(customerId).length;
      for (const subscription of holdings.subscriptionsOf(customerId)) {
        if (!isAnnual(subscription.planName)) continue;
        const subscriptionId = holdings.nextId();
        Object.assign(subscription, renewed(subscription, users), { subscriptionId });
      }
    },
  };
}

function renewed(subscription: Subscription, users: number): Partial<Subscription> {
  const { renewalType = '', suspensionReasons, planName } = subscription;
  const termEndTime = Date.now() - 1;
  if (suspensionReasons.length > 0) return { termEndTime };
  if (renewalType === 'CANCEL')
    return { termEndTime, suspensionReasons: ['RENEWAL_WITH_TYPE_CANCEL'] };
  if (renewalType === 'SWITCH_TO_PAY_AS_YOU_GO') return beginPlan('FLEXIBLE');
  const [payment] = /(MONTHLY|YEARLY)_PAY$/.exec(renewalType) ?? [];
  const seats = renewalType.startsWith('AUTO') ? subscription.seats : Math.max(1, users);
  return { ...beginPlan(payment ? `ANNUAL_${payment}` : planName, renewalType), seats };
}
