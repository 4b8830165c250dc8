import { z, type Classify } from '@provisio/core';
import type { Config } from './config.js';

const errorBody = z.object({
  error: z.object({
    message: z.string().default(''),
    errors: z.array(z.object({ reason: z.string().default('') })).default([]),
  }),
});

const THROTTLING_STATUSES = [403, 429, 503];
const THROTTLING_REASONS = [
  'dailyLimitExceeded',
  'quotaExceeded',
  'rateLimitExceeded',
  'userRateLimitExceeded',
];

/** The message and reasons of an API's error reply; empty for any other body. */
export function readError(body: unknown): { message: string; reasons: string[] } {
  const error = errorBody.safeParse(body).data?.error;
  return {
    message: error?.message ?? '',
    reasons: error?.errors.map(({ reason }) => reason) ?? [],
  };
}

/** Google's 403 is bad input or throttling, and its 503 an outage or throttling: reasons tell. */
export function classifyByReason({ throttleDelayMs }: Config): Classify {
  return ({ status, headers, body }) => {
    const { reasons } = readError(body);
    const throttled = reasons.some((reason) => THROTTLING_REASONS.includes(reason));
    if (throttled && THROTTLING_STATUSES.includes(status)) {
      if (headers['retry-after']) return 'try-later';
      return { outcome: 'try-later', retryAfterMs: throttleDelayMs };
    }
    // "User creation is not complete."
    if (status === 412 && reasons.includes('conditionNotMet')) return 'not-yet';
    // A web page for a 404 means a wrong base URL, and says nothing about the object.
    if (status === 404 && typeof body === 'string') return 'refused';
    return undefined;
  };
}

/** For a call on something that was just made, and that Google may not know everywhere yet. */
export const waitWhileNotFound: Classify = ({ status, body }) =>
  status === 404 && typeof body !== 'string' ? 'not-yet' : undefined;

/** Polls a 400 whose message says that Google's resolvers have not caught up. */
export function waitWhileMessage(pattern: RegExp): Classify {
  return ({ status, body }) =>
    status === 400 && pattern.test(readError(body).message) ? 'not-yet' : undefined;
}

/**
 * The Directory API gives one 403 for a customer or user that is too new and for a missing right.
 * Trying again uses up attempts, so the second case still ends, with Google's message.
 */
export const retryNotAuthorized: Classify = ({ status, body }) =>
  status === 403 && /^Not Authorized/i.test(readError(body).message) ? 'try-later' : undefined;
