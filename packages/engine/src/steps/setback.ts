import { ProvisioError, StepError, type Outcome } from '@provisio/core';
import { isPassing } from '@provisio/store/internal';
import { messageOf } from '../problem.js';

/** Why an attempt did not get its step done. */
export class Setback extends Error {
  readonly code: string;
  readonly retryAfterMs: number | undefined;
  /** It is no fault of the step's, so it uses up no attempt. */
  readonly excused: boolean;
  /** An earlier request of the same call went through, so part of it has taken effect. */
  afterWrite = false;

  constructor(
    readonly outcome: Outcome,
    message: string,
    options: { code?: string; retryAfterMs?: number; excused?: boolean } = {},
  ) {
    super(message);
    this.code = options.code ?? outcome;
    this.retryAfterMs = options.retryAfterMs;
    this.excused = options.excused ?? false;
  }

  as(outcome: Outcome): Setback {
    const { message, retryAfterMs, excused } = this;
    return new Setback(outcome, message, { retryAfterMs, excused });
  }
}

/** `otherwise` is what a throw means when it does not say. */
export function toSetback(thrown: unknown, otherwise: Outcome): Setback {
  if (thrown instanceof Setback) return thrown;
  const message = messageOf(thrown);
  if (thrown instanceof StepError) {
    return new Setback(thrown.code, message, { retryAfterMs: thrown.retryAfterMs });
  }
  if (otherwise === 'unknown') return new Setback('unknown', message);
  if (isPassing(thrown))
    return new Setback('try-later', message, { code: 'database', excused: true });
  return new Setback(
    otherwise,
    message,
    thrown instanceof ProvisioError ? { code: thrown.code } : {},
  );
}

/** The run is another worker's now, or may be. Nothing more is written or sent for it here. */
export class LeaseLost extends Error {}
