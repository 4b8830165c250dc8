import type { RemoteObject } from '@provisio/stand-in';
import type { Lag, GoogleQuirks } from './options.js';

export interface Customer {
  customerId: string;
  customerDomain: string;
  /** `teams`: several email-verified customers share the domain. */
  managedBy: 'this-reseller' | 'another-reseller' | 'teams';
  alternateEmail?: string;
  phoneNumber?: string;
  postalAddress?: Record<string, string | undefined>;
}

export interface Subscription {
  subscriptionId: string;
  customerId: string;
  skuId: string;
  planName: string;
  seats: number;
  purchaseOrderId?: string;
  isInTrial: boolean;
  suspensionReasons: string[];
  creationTime: number;
}

export interface User {
  id: string;
  customerId: string;
  primaryEmail: string;
  aliases: string[];
  name: { givenName: string; familyName: string };
  externalIds?: { type?: string; customType?: string; value?: string }[];
  isAdmin: boolean;
  suspended: boolean;
  changePasswordAtNextLogin: boolean;
  creationTime: string;
}

export interface Site {
  domain: string;
  /** Email addresses. */
  owners: string[];
}

type Counted = Exclude<keyof Lag, 'userReadStatus' | 'dnsLookUps'>;

/** Everything that the stand-in's APIs hold between them. */
export class Holdings {
  readonly customers = new Set<Customer>();
  readonly subscriptions = new Set<Subscription>();
  readonly users = new Set<User>();
  readonly sites = new Map<string, Site>();
  private readonly lagLeft = new WeakMap<object, Lag>();
  private serial = 1_000;
  private lastTime = 0;

  constructor(readonly quirks: GoogleQuirks) {}

  nextId(): string {
    this.serial += 1;
    return String(this.serial);
  }

  /** Now, but never the same millisecond twice. */
  nextTime(): number {
    this.lastTime = Math.max(Date.now(), this.lastTime + 1);
    return this.lastTime;
  }

  startLag(object: object): void {
    this.lagLeft.set(object, { ...this.quirks.lag });
  }

  /** Whether this call meets lag. If so, it uses up one of the count. */
  lags(object: object, kind: Counted): boolean {
    const left = this.lagLeft.get(object);
    if (!left?.[kind]) return false;
    left[kind] -= 1;
    return true;
  }

  customer(idOrDomain: string): Customer | undefined {
    return [...this.customers].find(
      (each) => each.customerId === idOrDomain || each.customerDomain === idOrDomain.toLowerCase(),
    );
  }

  user(key: string): User | undefined {
    return [...this.users].find((each) =>
      [each.id, each.primaryEmail, ...each.aliases].includes(key.toLowerCase()),
    );
  }

  usersOf(customerId: string): User[] {
    return [...this.users].filter((each) => each.customerId === customerId);
  }

  subscriptionsOf(customerId: string): Subscription[] {
    return [...this.subscriptions].filter((each) => each.customerId === customerId);
  }

  addCustomer(fields: Omit<Customer, 'customerId'>): Customer {
    const customer = { ...fields, customerId: `C0${this.nextId()}` };
    this.customers.add(customer);
    return customer;
  }

  addSubscription(
    fields: Pick<Subscription, 'customerId' | 'skuId' | 'planName' | 'seats'> &
      Partial<Subscription>,
  ): Subscription {
    const subscription = {
      subscriptionId: this.nextId(),
      isInTrial: fields.planName === 'TRIAL',
      suspensionReasons: this.quirks.pendingTerms ? ['PENDING_TOS_ACCEPTANCE'] : [],
      creationTime: this.nextTime(),
      ...fields,
    };
    this.subscriptions.add(subscription);
    return subscription;
  }

  addUser(fields: Pick<User, 'customerId' | 'primaryEmail' | 'name'> & Partial<User>): User {
    const user = {
      id: `10000000000000000${this.nextId()}`,
      aliases: [],
      isAdmin: false,
      suspended: false,
      changePasswordAtNextLogin: false,
      creationTime: new Date().toISOString(),
      ...fields,
    };
    this.users.add(user);
    return user;
  }

  /** The old address stays as an alias, and what the account owns follows it. */
  renameUser(user: User, email: string): void {
    const old = user.primaryEmail;
    user.aliases = [...user.aliases, old].filter((alias) => alias !== email);
    user.primaryEmail = email;
    for (const site of this.sites.values()) {
      site.owners = site.owners.map((owner) => (owner === old ? email : owner));
    }
  }

  /** A site with no owner is no longer verified. */
  setOwners(domain: string, owners: string[]): Site {
    const site = { domain, owners: [...new Set(owners)] };
    if (owners.length > 0) this.sites.set(domain, site);
    else this.sites.delete(domain);
    return site;
  }

  /** The live objects themselves, under the plugin's names and ids. */
  entries(): RemoteObject[] {
    const admins = [...this.users].filter(({ isAdmin }) => isAdmin);
    return [
      ...[...this.customers].map((data) => ({ type: 'customer', id: data.customerId, data })),
      ...[...this.subscriptions].map((data) => ({
        type: 'subscription',
        id: `${data.customerId}/${data.skuId}`,
        data,
      })),
      ...[...this.users].map((data) => ({ type: 'user', id: data.id, data })),
      ...admins.map(({ id }) => ({ type: 'admin', id, data: { id } })),
      ...[...this.sites.values()].map((data) => ({
        type: 'verification',
        id: `dns://${data.domain}`,
        data,
      })),
    ];
  }
}
