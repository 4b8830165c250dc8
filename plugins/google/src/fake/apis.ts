import { router, type Route, type StandInReply, type StandInRequest } from '@provisio/stand-in';
import { ApiError, errorReply } from './api-error.js';
import { requestsIn, serveBatch } from './batch.js';
import { customerRoutes } from './customers.js';
import { domainRoutes } from './domains.js';
import { groupRoutes } from './groups.js';
import type { Holdings } from './holdings.js';
import { orderRoutes } from './orders.js';
import { siteVerificationRoutes } from './site-verification.js';
import { subscriptionRoutes } from './subscriptions.js';
import type { TokenEndpoint } from './token-endpoint.js';
import type { TxtRecords } from './txt-records.js';
import { userRoutes } from './users.js';

interface Call {
  holdings: Holdings;
  records: TxtRecords;
  /** Whom the request acts as. */
  caller: string;
  /** The requests that came together, this one included. */
  batch: StandInRequest[];
}

interface Api {
  base: string;
  /** The scopes of which a request needs one. */
  scopes(request: StandInRequest): string[];
  routes(call: Call): Record<string, Route>;
  throttled: StandInReply;
}

export const APIS = {
  reseller: {
    base: '/apps/reseller/v1',
    scopes: ({ method }) => ['apps.order', ...(method === 'GET' ? ['apps.order.readonly'] : [])],
    routes: ({ holdings, batch }) => ({
      ...customerRoutes(holdings),
      ...subscriptionRoutes(holdings),
      ...orderRoutes(holdings, batch),
    }),
    throttled: errorReply(503, 'quotaExceeded', 'Quota exceeded.'),
  },
  directory: {
    base: '/admin/directory/v1',
    scopes({ path }) {
      if (path.startsWith('/groups')) return ['admin.directory.group'];
      return [path.startsWith('/customer/') ? 'admin.directory.domain' : 'admin.directory.user'];
    },
    routes: ({ holdings, caller }) => ({
      ...userRoutes(holdings, caller),
      ...groupRoutes(holdings),
      ...domainRoutes(holdings),
    }),
    throttled: errorReply(403, 'userRateLimitExceeded', 'User rate limit exceeded.'),
  },
  siteVerification: {
    base: '/siteVerification/v1',
    scopes: ({ method }) => [
      'siteverification',
      ...(method === 'POST' ? ['siteverification.verify_only'] : []),
    ],
    routes: ({ holdings, records, caller }) => siteVerificationRoutes(holdings, records, caller),
    throttled: errorReply(429, 'rateLimitExceeded', 'Rate limit exceeded.'),
  },
} satisfies Record<string, Api>;

const NO_SUCH_URL = {
  status: 404,
  headers: { 'content-type': 'text/html' },
  text: '<!DOCTYPE html><title>Error 404 (Not Found)</title>',
};

/** Serves the token endpoint and the three APIs, each under the path that it has at Google. */
export function serveApis(holdings: Holdings, records: TxtRecords, tokens: TokenEndpoint) {
  async function serveOne(whole: StandInRequest, batch = [whole]): Promise<StandInReply> {
    const api = Object.values<Api>(APIS).find(({ base }) => whole.path.startsWith(`${base}/`));
    if (!api) return NO_SUCH_URL;
    const request = { ...whole, path: whole.path.slice(api.base.length) };
    const caller = tokens.authorize(request, api.scopes(request));
    return router(api.routes({ holdings, records, caller, batch }), NO_SUCH_URL)(request);
  }

  async function serve(request: StandInRequest): Promise<StandInReply> {
    if (request.method === 'POST' && request.path === '/token') return tokens.issue(request);
    if (request.method !== 'POST' || request.path !== '/batch') return serveOne(request);
    const batch = requestsIn(request);
    return serveBatch(holdings, batch, (each) => serveOne(each, batch).catch(replyFor));
  }

  return (request: StandInRequest) => serve(request).catch(replyFor);
}

function replyFor(error: unknown): StandInReply {
  if (error instanceof ApiError) return error.reply;
  throw error;
}
