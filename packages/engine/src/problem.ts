import { ProvisioError, type InputIssue } from '@provisio/core';

/** Why a step or a run did not succeed. It holds no secret. */
export interface Problem {
  /** Stable: an `Outcome`, an `ErrorCode`, or one of the codes in the API reference. */
  code: string;
  /** All of it as one text: the step, the `detail` and the `advice`. */
  message: string;
  /** For a step: what happened, without the step's name or the advice. */
  detail?: string;
  /** For a halt: the commands that lead out of it. */
  advice?: string;
  /** Where there is `advice`: the rest of `message`, for a screen with its own way out. */
  summary?: string;
  step?: string;
  resource?: string;
  /** What is wrong with an input or a state, by field. */
  issues?: InputIssue[];
  /** The service's reply. The `body` is what `message` shows of it: JSON if that is whole, or else text. */
  reply?: { status: number; body?: unknown };
  /** A request could not be sent at all. */
  unsent?: boolean;
}

export function messageOf(thrown: unknown): string {
  try {
    // Drizzle's own message lists the query's bound values.
    if (thrown instanceof Error && 'query' in thrown && 'params' in thrown && thrown.cause) {
      return messageOf(thrown.cause);
    }
    const message = (thrown as Error | undefined)?.message;
    return typeof message === 'string' && message !== '' ? message : String(thrown);
  } catch {
    return 'something that cannot be shown';
  }
}

export function codeOf(thrown: unknown): string {
  return thrown instanceof ProvisioError ? thrown.code : 'internal';
}

/** `a contact`, `an admin`, `a user`. */
export function withArticle(noun: string): string {
  return `${/^[aeio]/i.test(noun) ? 'an' : 'a'} ${noun}`;
}
