import { StepError } from '@provisio/core';
import { hasCode } from './classify.js';
import type { Config } from './config.js';

/** How long a step waits for Google to finish making a customer or a user. */
export const LAG_POLL = { everyMs: 3_000, forMs: 10 * 60_000 };

/** The longest that Google is taken to need to apply and show a create. */
export const SETTLE_MS = 60_000;

/**
 * Runs a call on a known object. Google can deny having an object that it has just made, and a
 * rollback that believed that would orphan it, so `gone` is polled until `lagMs` has passed.
 */
export async function doubtingGone<Result>(
  { config, state }: { config: Config; state: { createdAt?: string } },
  call: () => Promise<Result>,
): Promise<Result> {
  try {
    return await call();
  } catch (error) {
    const age = Math.max(0, Date.now() - Date.parse(state.createdAt ?? ''));
    if (hasCode(error, 'gone') && age < config.lagMs) {
      const message = `Google does not show what it made at ${state.createdAt} yet.`;
      throw new StepError('not-yet', message, { cause: error });
    }
    throw error;
  }
}
