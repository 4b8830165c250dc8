import type { StandInReply } from '@provisio/stand-in';
import { failure } from './envelope.js';

export interface RateLimit {
  requests: number;
  windowMs: number;
}

/** Counts calls. The one that goes over the limit blocks all calls for a whole window. */
export function rateLimiter({ requests, windowMs }: RateLimit): () => StandInReply | undefined {
  let endsAt = 0;
  let used = 0;
  return () => {
    const now = Date.now();
    if (now >= endsAt) [endsAt, used] = [now + windowMs, 0];
    used += 1;
    if (used <= requests) return undefined;
    if (used === requests + 1) endsAt = now + windowMs;
    const seconds = Math.ceil((endsAt - now) / 1000);
    return {
      ...failure(429, 971, 'Please wait and consider throttling your request speed'),
      headers: { 'retry-after': String(seconds), ratelimit: `"default";r=0;t=${seconds}` },
    };
  };
}
