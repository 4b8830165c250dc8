import { createHash } from 'node:crypto';
import { z } from '@provisio/core';
import type { Route, StandInRequest } from '@provisio/stand-in';
import { ApiError, parseBody } from './api-error.js';
import type { Holdings, Site } from './holdings.js';
import type { TxtRecords } from './txt-records.js';

const site = z.strictObject({
  type: z.literal('INET_DOMAIN'),
  identifier: z
    .string()
    .toLowerCase()
    .regex(/^([a-z0-9-]+\.)+[a-z0-9-]+$/),
});

const tokenBody = z.strictObject({ site, verificationMethod: z.literal('DNS_TXT') });

const resourceBody = z.strictObject({
  id: z.string().optional(),
  site,
  owners: z.array(z.string().toLowerCase().includes('@')).default([]),
});

const badRequest = (message: string) => new ApiError(400, 'badRequest', message);

export function tokenFor(account: string, domain: string): string {
  const digest = createHash('sha256').update(`${account} ${domain}`).digest('base64url');
  return `google-site-verification=${digest}`;
}

function toJson({ domain, owners }: Site) {
  const id = encodeURIComponent(`dns://${domain}`);
  return { id, site: { type: 'INET_DOMAIN', identifier: domain }, owners };
}

/** The routes as `caller` sees them: tokens and ownership belong to the signed-in user. */
export function siteVerificationRoutes(
  holdings: Holdings,
  records: TxtRecords,
  caller: string,
): Record<string, Route> {
  const ownersOf = (domain: string) => holdings.sites.get(domain)?.owners ?? [];

  async function anyHasToken(accounts: string[], domain: string): Promise<boolean> {
    const values = await records.at(domain);
    return accounts.some((account) => values.includes(tokenFor(account, domain)));
  }

  function owned(id: string): Site {
    const found = id.startsWith('dns://')
      ? holdings.sites.get(id.slice('dns://'.length))
      : undefined;
    if (found?.owners.includes(caller)) return found;
    throw new ApiError(403, 'forbidden', 'You are not an owner of this site.');
  }

  function getToken(request: StandInRequest) {
    const { identifier } = parseBody(request, tokenBody).site;
    return { status: 200, json: { method: 'DNS_TXT', token: tokenFor(caller, identifier) } };
  }

  async function verify(request: StandInRequest) {
    const { site, owners } = parseBody(request, resourceBody);
    if (request.query.get('verificationMethod') !== 'DNS_TXT') {
      throw badRequest('Invalid verificationMethod.');
    }
    const domain = site.identifier;
    if (!(await anyHasToken([caller], domain))) {
      throw badRequest('The necessary verification token could not be found on your site.');
    }
    const verified = holdings.setOwners(domain, [...ownersOf(domain), caller, ...owners]);
    return { status: 200, json: toJson(verified) };
  }

  function list() {
    const items = [...holdings.sites.values()].filter(({ owners }) => owners.includes(caller));
    return { status: 200, json: items.length > 0 ? { items: items.map(toJson) } : {} };
  }

  async function setOwners(request: StandInRequest, id: string) {
    const { domain, owners: before } = owned(id);
    const { owners } = parseBody(request, resourceBody);
    const dropped = before.filter((owner) => !owners.includes(owner));
    if (dropped.includes(caller) || (await anyHasToken(dropped, domain))) {
      throw badRequest('You cannot remove an owner whose verification token is still in place.');
    }
    return { status: 200, json: toJson(holdings.setOwners(domain, owners)) };
  }

  async function unverify(_: StandInRequest, id: string) {
    const { domain } = owned(id);
    if (await anyHasToken([caller], domain)) {
      throw badRequest(
        'You cannot unverify your ownership of this site until your token is removed.',
      );
    }
    const others = ownersOf(domain).filter((owner) => owner !== caller);
    holdings.setOwners(domain, others);
    return { status: 204 };
  }

  return {
    'POST /token': getToken,
    'POST /webResource': verify,
    'GET /webResource': list,
    'GET /webResource/:id': (_, id) => ({ status: 200, json: toJson(owned(id)) }),
    'PUT /webResource/:id': setOwners,
    'DELETE /webResource/:id': unverify,
  };
}
