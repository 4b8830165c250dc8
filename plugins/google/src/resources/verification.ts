import { HttpError, StepError, z, type Http, type ResourceBuilder } from '@provisio/core';
import { waitWhileMessage } from '../classify.js';
import type { Config } from '../config.js';
import { SETTLE_MS } from '../lag.js';
import { tokenState } from './token.js';
import { userState } from './user.js';

const state = z.object({
  /** `dns://example.com`. */
  id: z.string(),
  domain: z.string(),
  /** The `subject` whose ownership this is. */
  verifiedAs: z.string(),
  owners: z.array(z.string()),
});

const reply = z.object({
  // Google returns it percent-encoded, and a path would encode it again.
  id: z.string().transform((id) => decodeURIComponent(id)),
  site: z.object({ type: z.string(), identifier: z.string() }),
  owners: z.array(z.string()).default([]),
});

const list = z.object({ items: z.array(reply).default([]) });

type State = z.output<typeof state>;

interface Caller {
  http: Http;
  config: Config;
}

const api = ({ http, config }: Caller) => http.at(config.siteVerificationUrl);
const siteOf = (domain: string) => ({ type: 'INET_DOMAIN', identifier: domain });

function toState({ config }: Caller, { id, site, owners }: z.output<typeof reply>): State {
  return { id, domain: site.identifier, verifiedAs: config.subject, owners: owners.toSorted() };
}

/** Uses the list, because reading one site may answer 403 both for "not yours" and "no access". */
async function lookUp(caller: Caller, domain: string): Promise<State | undefined> {
  const { items } = await api(caller).get('webResource', { schema: list });
  const found = items.find(
    ({ site }) => site.type === 'INET_DOMAIN' && site.identifier.toLowerCase() === domain,
  );
  return found && toState(caller, found);
}

async function read(context: Caller & { state: State }): Promise<State | undefined> {
  const { domain, verifiedAs } = context.state;
  // Another subject's list would lack it, and it would be forgotten while it still stands.
  if (verifiedAs !== context.config.subject) {
    const message = `${domain} was verified as ${verifiedAs}, and only that subject can see or undo it.`;
    throw new StepError('refused', message);
  }
  return lookUp(context, domain);
}

/** Takes back the ownership that the create gave, which giving up our own would leave in place. */
async function removeOwner(caller: Caller, current: State, email: string): Promise<void> {
  const owners = current.owners.filter((owner) => owner.toLowerCase() !== email);
  if (owners.length === current.owners.length) return;
  try {
    await api(caller).put(['webResource', current.id], {
      json: { site: siteOf(current.domain), owners },
    });
  } catch (error) {
    // An owner who has since published a token of their own cannot be removed, nor should be.
    if (!(error instanceof HttpError) || error.status !== 400) throw error;
  }
}

export const verification = (resource: ResourceBuilder<Config>) =>
  resource({
    description: "Verified ownership of a domain, shared with the customer's admin.",
    input: z.object({}),
    state,
    needs: {
      token: { resource: 'token', state: tokenState },
      user: { resource: 'user', state: userState },
      admin: 'admin',
    },
    stepNames: { create: 'verify', delete: 'unverify' },
    volatile: ['owners'],
    settleMs: SETTLE_MS,
    poll: { everyMs: 30_000, forMs: 60 * 60_000 },
    // Verifying twice succeeds, so only a look beforehand shows who verified first.
    lookFirst: true,
    lock: ({ needs }) => `verification:${needs.token.domain}`,

    async create(context) {
      const { config, needs } = context;
      const verified = await api(context).post('webResource', {
        query: { verificationMethod: 'DNS_TXT' },
        json: { site: siteOf(needs.token.domain), owners: [config.subject, needs.user.email] },
        schema: reply,
        classify: waitWhileMessage(/token could not be found/i),
      });
      return toState(context, verified);
    },

    async find(context) {
      const found = await lookUp(context, context.needs.token.domain);
      return found ? { is: 'present', state: found } : { is: 'absent' };
    },

    read,

    readById: (context) =>
      lookUp(context, context.id.toLowerCase().replace(/^dns(:\/\/|%3a%2f%2f)/, '')),

    async delete(context) {
      const current = await read(context);
      if (!current) return;
      await removeOwner(context, current, context.needs.user.email);
      await api(context).delete(['webResource', current.id], {
        classify: waitWhileMessage(/cannot unverify/i),
      });
    },
  });
