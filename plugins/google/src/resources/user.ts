import { randomBytes } from 'node:crypto';
import { secret, StepError, z, type Http, type ResourceBuilder } from '@provisio/core';
import { retryNotAuthorized, waitWhileNotFound } from '../classify.js';
import type { Config } from '../config.js';
import { doubtingGone, LAG_POLL, SETTLE_MS } from '../lag.js';
import { customerState } from './customer.js';

const name = z.string().trim().min(1).max(60);

const input = z.object({
  /** The part before the @. The domain is the customer's, so no other customer can be reached. */
  username: z
    .string()
    .toLowerCase()
    .max(64)
    .regex(/^[\w'-]+(\.[\w'-]+)*$/, "Expected the part before the @: letters, digits, . _ - and '"),
  givenName: name,
  familyName: name,
  /** Used by the create alone. Without it the user gets a random one, which nobody is told. */
  initialPassword: secret().min(8).max(100).optional(),
});

export const userState = z.object({
  id: z.string(),
  customerId: z.string(),
  email: z.string(),
  givenName: z.string(),
  familyName: z.string(),
  suspended: z.boolean(),
  createdAt: z.string().optional(),
});

const reply = z.object({
  id: z.string(),
  customerId: z.string(),
  primaryEmail: z.string(),
  name: z.object({ givenName: z.string(), familyName: z.string() }),
  isAdmin: z.boolean().default(false),
  suspended: z.boolean().default(false),
  creationTime: z.string().optional(),
  externalIds: z
    .array(z.object({ customType: z.string().optional(), value: z.string().optional() }))
    .default([]),
});

type State = z.output<typeof userState>;

interface Caller {
  http: Http;
  config: Config;
}

const MARKER = 'provisio';

export const directory = ({ http, config }: Caller) => http.at(config.directoryUrl);

/** By id, primary email or alias. */
export const lookUpUser = (caller: Caller, userKey: string) =>
  directory(caller).lookUp(['users', userKey], { schema: reply, classify: retryNotAuthorized });

export const getUser = (caller: Caller, id: string) =>
  directory(caller).get(['users', id], { schema: reply, classify: retryNotAuthorized });

function toState(found: z.output<typeof reply>): State {
  return {
    id: found.id,
    customerId: found.customerId,
    email: found.primaryEmail,
    ...found.name,
    suspended: found.suspended,
    createdAt: found.creationTime,
  };
}

const read = (context: Caller & { state: State }) =>
  doubtingGone(context, async () => toState(await getUser(context, context.state.id)));

type Changes = Partial<Pick<State, 'email' | 'givenName' | 'familyName' | 'suspended'>>;

async function change(context: Caller & { state: State }, changes: Changes): Promise<State> {
  const { email, givenName, familyName, suspended } = changes;
  const json = { primaryEmail: email, name: givenName && { givenName, familyName }, suspended };
  try {
    const changed = await doubtingGone(context, () =>
      directory(context).put(['users', context.state.id], { json, schema: reply }),
    );
    return toState(changed);
  } catch (error) {
    if (!(error instanceof StepError) || error.code !== 'conflict') throw error;
    // Google has been seen to answer 409 to an update that it applied.
    const current = await read(context).catch((cause: unknown) => {
      const message = 'Google answered 409 to an update, and the user could not be read back.';
      throw new StepError('unknown', message, { cause });
    });
    const fields = Object.keys(changes) as (keyof Changes)[];
    if (fields.every((field) => current[field] === changes[field])) return current;
    throw error;
  }
}

export const user = (resource: ResourceBuilder<Config>) =>
  resource({
    description: "A user in the customer's primary domain.",
    input,
    state: userState,
    needs: { customer: { resource: 'customer', state: customerState } },
    volatile: ['createdAt'],
    settleMs: SETTLE_MS,
    poll: LAG_POLL,

    async create(context) {
      const { input, needs, key } = context;
      const created = await directory(context).post('users', {
        json: {
          primaryEmail: `${input.username}@${needs.customer.domain}`,
          name: { givenName: input.givenName, familyName: input.familyName },
          password: input.initialPassword ?? randomBytes(32).toString('base64url'),
          changePasswordAtNextLogin: true,
          externalIds: [{ type: 'custom', customType: MARKER, value: key }],
        },
        schema: reply,
        classify: (answer) => waitWhileNotFound(answer) ?? retryNotAuthorized(answer),
      });
      return toState(created);
    },

    async find(context) {
      const { input, needs, key } = context;
      const email = `${input.username}@${needs.customer.domain}`;
      const found = await lookUpUser(context, email);
      if (!found) return { is: 'absent' };
      if (found.customerId !== needs.customer.id) return { is: 'foreign' };
      const marked = found.externalIds.some((id) => id.customType === MARKER && id.value === key);
      if (marked) return { is: 'ours', state: toState(found) };
      // A user who has the address only as an alias is somebody else, and must not be borrowed.
      return { is: 'foreign', state: found.primaryEmail === email ? toState(found) : undefined };
    },

    read,

    async readById(context) {
      const found = await lookUpUser(context, context.id);
      if (!found) return undefined;
      const { id, domain } = context.needs.customer;
      if (found.customerId !== id || !found.primaryEmail.endsWith(`@${domain}`)) {
        throw new StepError('refused', `${found.primaryEmail} is not a user of ${domain}.`);
      }
      return toState(found);
    },

    // A new username renames the user: replacing one would delete their mail and files.
    update(context) {
      const { username, givenName, familyName } = context.input;
      const email = `${username}@${context.needs.customer.domain}`;
      return change(context, { email, givenName, familyName });
    },

    delete: (context) =>
      doubtingGone(context, () => directory(context).delete(['users', context.state.id])),

    suspend: (context) => change(context, { suspended: true }),
    resume: (context) => change(context, { suspended: false }),
  });
