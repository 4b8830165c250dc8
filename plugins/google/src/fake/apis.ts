import { router, type Route, type StandInReply, type StandInRequest } from '@provisio/stand-in';
import { ApiError, errorReply } from './api-error.js';
import { customerRoutes } from './customers.js';
import type { Holdings } from './holdings.js';
import { siteVerificationRoutes } from './site-verification.js';
import { subscriptionRoutes } from './subscriptions.js';
import type { TokenEndpoint } from './token-endpoint.js';
import type { TxtRecords } from './txt-records.js';
import { userRoutes } from './users.js';

interface Api {
  base: string;
  /** The scopes of which a request needs one. */
  scopes(method: string): string[];
  routes(holdings: Holdings, records: TxtRecords, caller: string): Record<string, Route>;
  throttled: StandInReply;
}

export const APIS = {
  reseller: {
    base: '/apps/reseller/v1',
    scopes: (method) => ['apps.order', ...(method === 'GET' ? ['apps.order.readonly'] : [])],
    routes: (holdings) => ({ ...customerRoutes(holdings), ...subscriptionRoutes(holdings) }),
    throttled: errorReply(503, 'quotaExceeded', 'Quota exceeded.'),
  },
  directory: {
    base: '/admin/directory/v1',
    scopes: () => ['admin.directory.user'],
    routes: userRoutes,
    throttled: errorReply(403, 'userRateLimitExceeded', 'User rate limit exceeded.'),
  },
  siteVerification: {
    base: '/siteVerification/v1',
    scopes: (method) => [
      'siteverification',
      ...(method === 'POST' ? ['siteverification.verify_only'] : []),
    ],
    routes: siteVerificationRoutes,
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
  return async (request: StandInRequest): Promise<StandInReply> => {
    if (request.method === 'POST' && request.path === '/token') return tokens.issue(request);
    const api = Object.values<Api>(APIS).find(({ base }) => request.path.startsWith(`${base}/`));
    if (!api) return NO_SUCH_URL;
    try {
      const caller = tokens.authorize(request, api.scopes(request.method));
      const route = router(api.routes(holdings, records, caller), NO_SUCH_URL);
      return await route({ ...request, path: request.path.slice(api.base.length) });
    } catch (error) {
      if (error instanceof ApiError) return error.reply;
      throw error;
    }
  };
}
