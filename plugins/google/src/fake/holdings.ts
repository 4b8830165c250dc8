import type { RemoteObject } from '@provisio/stand-in';
import type { Lag, GoogleQuirks } from './options.js';

export interface Customer {
  customerId: string;
  customerDomain: string;
  /** `teams`: several email-verified customers share the domain. */
  managedBy: 'this-reseller' | 'another-reseller' | 'google' | 'teams';
  /** It verified its primary domain without this reseller. */
  domainVerified?: boolean;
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
  /** These two are for annual plans. */
  renewalType?: string;
  termEndTime?: number;
  /** Who bills for it, if not this reseller. */
  soldBy?: Customer['managedBy'];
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
  recoveryEmail?: string;
  creationTime: string;
}

/** A domain other than the customer's primary one. */
export interface Domain {
  customerId: string;
  domainName: string;
}

export interface Group {
  id: string;
  customerId: string;
  email: string;
  name: string;
  description: string;
}

export interface Member {
  groupId: string;
  /** The user's or group's id. An outsider gets one too. */
  id: string;
  email: string;
  role: string;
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
  readonly domains = new Set<Domain>();
  readonly groups = new Set<Group>();
  readonly members = new Set<Member>();
  readonly sites = new Map<string, Site>();
  /** The aliases that were asked for, as opposed to those that a rename left. */
  readonly addedAliases = new Set<string>();
  readonly passwords = new WeakMap<User, string>();
  /** These two are by customer id. */
  readonly transferTokens = new Map<string, string>();
  readonly acceptedTerms = new Set<string>();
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

  group(key: string): Group | undefined {
    return [...this.groups].find((each) => [each.id, each.email].includes(key.toLowerCase()));
  }

  /** The customer that has this domain, as its primary one or not. */
  ownerOf(domain: string): Customer | undefined {
    const added = [...this.domains].find(({ domainName }) => domainName === domain);
    return this.customer(added?.customerId ?? domain);
  }

  /** Google counts a domain as verified for a customer once one of its admins owns the site. */
  isVerified({ customerId, customerDomain, domainVerified }: Customer, domain: string): boolean {
    if (domainVerified && domain === customerDomain) return true;
    const owners = this.sites.get(domain)?.owners ?? [];
    return this.adminsOf(customerId).some(({ primaryEmail }) => owners.includes(primaryEmail));
  }

  adminsOf(customerId: string): User[] {
    return this.usersOf(customerId).filter(({ isAdmin }) => isAdmin);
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
      suspensionReasons: [],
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
    for (const member of this.members) if (member.id === user.id) member.email = email;
  }

  /** Removes a user or a group, with the memberships that it is on either side of. */
  removeAccount(account: User | Group): void {
    this.users.delete(account as User);
    this.groups.delete(account as Group);
    for (const member of this.members) {
      if ([member.id, member.groupId].includes(account.id)) this.members.delete(member);
    }
  }

  /** A site with no owner is no longer verified. */
  setOwners(domain: string, owners: string[]): Site {
    const site = { domain, owners: [...new Set(owners)] };
    if (owners.length > 0) this.sites.set(domain, site);
    else this.sites.delete(domain);
    return site;
  }

  /** The live objects themselves, under the plugin's names and ids. Not what Google bills itself. */
  entries(): RemoteObject[] {
    const admins = [...this.users].filter(({ isAdmin }) => isAdmin);
    const resold = [...this.subscriptions].filter(({ soldBy }) => soldBy !== 'google');
    const aliases = [...this.users].flatMap(({ id, aliases }) =>
      aliases.filter((alias) => this.addedAliases.has(alias)).map((alias) => ({ id, alias })),
    );
    return [
      ...[...this.customers].map((data) => ({ type: 'customer', id: data.customerId, data })),
      ...resold.map((data) => ({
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
      ...[...this.domains].map((data) => ({ type: 'domain', id: data.domainName, data })),
      ...[...this.groups].map((data) => ({ type: 'group', id: data.id, data })),
      ...[...this.members].map((data) => ({
        type: 'member',
        id: `${data.groupId}/${data.id}`,
        data,
      })),
      ...aliases.map((data) => ({ type: 'alias', id: data.alias, data })),
    ];
  }
}
