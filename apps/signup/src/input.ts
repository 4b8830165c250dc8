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
export const signup = z
  .object({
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
  })
  .superRefine(
    (
      { username, transferToken, extraDomains = [], users = {}, groups = {}, aliases = {} },
      context,
    ) => {
      const refuse = (path: string[], message: string) =>
        context.addIssue({ code: 'custom', path, message });
      if (!username === !transferToken) {
        refuse(
          ['username'],
          "Expected the admin's username for a new customer, or else a transferToken",
        );
      }
      if (transferToken && extraDomains.length > 0) {
        refuse(['extraDomains'], 'A customer who was taken over verifies their own domains');
      }
      if (Object.hasOwn(users, ADMIN))
        refuse(['users', ADMIN], "This key stands for the signup's own admin");

      const isKnown = (who: string) => (who === ADMIN ? !!username : Object.hasOwn(users, who));
      const expected = `Expected ${ADMIN} or a key of users`;
      for (const [alias, who] of Object.entries(aliases)) {
        if (!isKnown(who)) refuse(['aliases', alias], expected);
      }
      for (const [name, { members = {} }] of Object.entries(groups)) {
        const strangers = Object.keys(members).filter((who) => !who.includes('@') && !isKnown(who));
        for (const who of strangers)
          refuse(['groups', name, 'members', who], `${expected}, or an address`);
      }
    },
  );

export type Signup = z.input<typeof signup>;
