import { z, type Http, type ResourceBuilder } from '@provisio/core';
import type { Config } from '../config.js';
import { domainName } from '../domain-name.js';

export const tokenState = z.object({
  /** The domain. */
  id: z.string(),
  domain: z.string(),
  /** The whole value of the TXT record at `domain`. It is published, so it is no secret. */
  token: z.string(),
});

const YEAR_MS = 365 * 24 * 60 * 60_000;

async function fetchToken({ http, config }: { http: Http; config: Config }, domain: string) {
  const { token } = await http.at(config.siteVerificationUrl).post('token', {
    json: { site: { type: 'INET_DOMAIN', identifier: domain }, verificationMethod: 'DNS_TXT' },
    schema: z.object({ token: z.string().min(1) }),
    readOnly: true,
  });
  return { id: domain, domain, token };
}

export const token = (resource: ResourceBuilder<Config>) =>
  resource({
    description: 'The TXT value that proves control of a domain.',
    input: z.object({ domain: domainName }),
    state: tokenState,
    stepNames: { create: 'get-token' },
    immutable: ['domain'],
    // Asking leaves nothing at Google, so it can be repeated at any time and needs no undoing.
    idempotent: { forMs: YEAR_MS },
    settleMs: 0,
    create: (context) => fetchToken(context, context.input.domain),
    read: (context) => fetchToken(context, context.state.id),
    delete: () => undefined,
  });
