import { StepError, z, type ResourceBuilder } from '@provisio/core';
import { domainName } from '../address.js';
import type { Config } from '../config.js';
import type { Caller } from '../management.js';
import { lookUpSite, siteOf, sites } from '../sites.js';

export const tokenState = z.object({
  /** The domain. */
  id: z.string(),
  domain: z.string(),
  /** The whole value of the TXT record at `domain`. It is published, so it is no secret. */
  token: z.string(),
});

const YEAR_MS = 365 * 24 * 60 * 60_000;

async function fetchToken(caller: Caller, domain: string) {
  const { token } = await sites(caller).post('token', {
    json: { site: siteOf(domain), verificationMethod: 'DNS_TXT' },
    schema: z.object({ token: z.string().min(1) }),
    readOnly: true,
  });
  return { id: domain, domain, token };
}

export const token = (resource: ResourceBuilder<Config>) =>
  resource({
    description: 'The TXT value that proves control of a domain.',
    input: z.object({
      domain: domainName,
      /** Refuses a domain that the subject owns already, as the verification would, but early. */
      refuseVerified: z.boolean().optional(),
    }),
    state: tokenState,
    stepNames: { create: 'get-token' },
    immutable: ['domain'],
    // Asking leaves nothing at Google, so it can be repeated at any time and needs no undoing.
    idempotent: { forMs: YEAR_MS },
    settleMs: 0,

    async create(context) {
      const { domain, refuseVerified } = context.input;
      if (refuseVerified && (await lookUpSite(context, domain))) {
        const message = `${context.config.subject} has verified ${domain} already, so it is not this account's to verify. It was left alone.`;
        throw new StepError('refused', message);
      }
      return fetchToken(context, domain);
    },

    update: () => undefined,
    read: (context) => fetchToken(context, context.state.id),
    delete: () => undefined,
  });
