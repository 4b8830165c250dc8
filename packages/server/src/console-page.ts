import { contentSecurityPolicy, html } from '@provisio/console';
import type { MiddlewareHandler } from 'hono';
import { basePath } from 'hono/route';

const HEADERS = {
  'content-security-policy': contentSecurityPolicy,
  'cross-origin-opener-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'cache-control': 'no-cache',
};

const withoutLastSlash = (path: string) => path.replace(/\/$/, '');

/** Answers at the app's root, with or without a slash. The page itself holds no data. */
export const consolePage: MiddlewareHandler = async (context, next) => {
  const isRoot = withoutLastSlash(context.req.path) === withoutLastSlash(basePath(context));
  return isRoot ? context.html(html, 200, HEADERS) : next();
};
