import { secret, z } from '@provisio/core';

/** In `groups` and `aliases`, this stands for the user that the signup made. */
export const ADMIN = 'admin';

const signIn = {
  initialPassword: secret().optional(),
  newPassword: secret().optional(),
  emailDomain: z.string().optional(),
};

const user = z.strictObject({
  /** The user's key by default. Changing this renames them, where changing the key deletes them. */
  username: z.string().optional(),
  givenName: z.string(),
  familyName: z.string(),
  recoveryEmail: z.string().optional(),
  ...signIn,
});

const group = z.strictObject({
  name: z.string(),
  description: z.string().optional(),
  /** Roles, by a key of `users`, `admin` or an address. */
  members: z.record(z.string(), z.enum(['OWNER', 'MANAGER', 'MEMBER'])).optional(),
});

// Lists are keyed objects, so that an update can add or drop one entry without naming the rest.
const fields = z.object({
  /** Where the customer can be reached already, outside their new domain. */
  email: z.email(),
  givenName: z.string(),
  familyName: z.string(),
  /** The admin's. A customer who is taken over has one already. */
  username: z.string().optional(),
  ...signIn,
  domain: z.string(),
  organizationName: z.string(),
  postalCode: z.string(),
  countryCode: z.string(),
  skuId: z.string(),
  seats: z.int().positive(),
  plan: z.string().optional(),
  renewal: z.string().optional(),
  endTrial: z.boolean().optional(),
  transferToken: secret().optional(),
  transferWith: z.array(z.string()).optional(),
  users: z.record(z.string(), user).optional(),
  /** These two are by address, or by the part before the @ of one in `domain`. */
  groups: z.record(z.string(), group).optional(),
  aliases: z.record(z.string(), z.string()).optional(),
  extraDomains: z.array(z.string()).optional(),
});

type Fields = z.output<typeof fields>;
type Fault = [path: string[], message: string];

/** A group's or an alias's address, from its key. */
export const addressIn = ({ domain }: Pick<Fields, 'domain'>, key: string) =>
  key.includes('@') ? key : `${key}@${domain}`;

function* faultsInPeople({
  username,
  transferToken,
  seats,
  users = {},
  groups = {},
  aliases = {},
}: Fields): Iterable<Fault> {
  if (!username === !transferToken) {
    yield [
      ['username'],
      "Expected the admin's username for a new customer, or else a transferToken",
    ];
  }
  if (Object.hasOwn(users, ADMIN))
    yield [['users', ADMIN], "This key stands for the signup's own admin"];
  const count = Object.keys(users).length + 1;
  if (seats < count) yield [['seats'], `Expected a seat for each of the ${count} users`];

  const isKnown = (who: string) => (who === ADMIN ? !!username : Object.hasOwn(users, who));
  const expected = `Expected ${ADMIN} or a key of users`;
  for (const [alias, who] of Object.entries(aliases)) {
    if (!isKnown(who)) yield [['aliases', alias], expected];
  }
  for (const [name, { members = {} }] of Object.entries(groups)) {
    const strangers = Object.keys(members).filter((who) => !who.includes('@') && !isKnown(who));
    for (const who of strangers)
      yield [['groups', name, 'members', who], `${expected}, or an address`];
  }
}

/** Also keeps a domain from being dropped, and its mail cut off, while an address is on it. */
function* faultsInAddresses(signup: Fields): Iterable<Fault> {
  const {
    username,
    domain,
    emailDomain = domain,
    extraDomains = [],
    transferToken,
    users = {},
  } = signup;
  if (transferToken && extraDomains.length > 0) {
    yield [['extraDomains'], 'A customer who was taken over verifies their own domains'];
  }
  const addresses = [
    ...(username ? [{ path: ['username'], address: `${username}@${emailDomain}` }] : []),
    ...Object.entries(users).map(([key, user]) => ({
      path: ['users', key],
      address: `${user.username ?? key}@${user.emailDomain ?? emailDomain}`,
    })),
    ...(['groups', 'aliases'] as const).flatMap((field) =>
      Object.keys(signup[field] ?? {}).map((key) => ({
        path: [field, key],
        address: addressIn(signup, key),
      })),
    ),
  ];
  const domains = [domain, ...extraDomains].map((each) => `@${each.toLowerCase()}`);
  const taken = new Set<string>();
  for (const { path, address: given } of addresses) {
    const address = given.toLowerCase();
    if (taken.has(address)) yield [path, `${address} is given twice`];
    taken.add(address);
    if (!transferToken && !domains.some((each) => address.endsWith(each))) {
      yield [path, `${address} is neither on domain nor on one of extraDomains`];
    }
  }
}

// What Google would refuse only after the purchase.
export const signup = fields.superRefine((given, context) => {
  for (const [path, message] of [...faultsInPeople(given), ...faultsInAddresses(given)]) {
    context.addIssue({ code: 'custom', path, message });
  }
});

export type Signup = z.input<typeof signup>;
