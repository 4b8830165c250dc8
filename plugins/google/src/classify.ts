import { HttpError, StepError, z, type Classify } from '@provisio/core';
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
export function classifyByReason({ throttleDelayMs, directoryUrl }: Config): Classify {
  return ({ status, headers, body, url }) => {
    const { reasons } = readError(body);
    const throttled = reasons.some((reason) => THROTTLING_REASONS.includes(reason));
    if (throttled && THROTTLING_STATUSES.includes(status)) {
      if (headers['retry-after']) return 'try-later';
      return { outcome: 'try-later', retryAfterMs: throttleDelayMs };
    }
    // "User creation is not complete." The Reseller API's 412 has the same reason, and is for good.
    const isEarly = status === 412 && reasons.includes('conditionNotMet');
    if (isEarly && url.href.startsWith(new URL(directoryUrl).href)) return 'not-yet';
    // A web page for a 404 means a wrong base URL, and says nothing about the object.
    if (status === 404 && typeof body === 'string') return 'refused';
    return undefined;
  };
}

/** For a call on something that was just made, and that Google may not know everywhere yet. */
export const waitWhileNotFound: Classify = ({ status, body }) =>
  status === 404 && typeof body !== 'string' ? 'not-yet' : undefined;

/** Polls a 400 whose message says that Google's resolvers have not caught up. */
export function waitWhileMessage(pattern: RegExp, message: string): Classify {
  return ({ status, body }) =>
    status === 400 && pattern.test(readError(body).message)
      ? { outcome: 'not-yet', message }
      : undefined;
}

export const hasCode = (error: unknown, code: StepError['code']): error is StepError =>
  error instanceof StepError && error.code === code;

export const hasStatus = (error: unknown, ...statuses: number[]): error is HttpError =>
  error instanceof HttpError &&
  statuses.some((status) => error.status === status) &&
  error.code === 'refused';

/** Adds advice to Google's refusal with one of these statuses. */
export async function advising<Result>(statuses: number[], advice: string, call: Promise<Result>) {
  try {
    return await call;
  } catch (error) {
    if (!hasStatus(error, ...statuses)) throw error;
    throw new StepError('refused', `${error.message} ${advice}`, { cause: error });
  }
}
