import { ProvisioError } from '@provisio/core';

/** Why a step or a run did not succeed. It holds no secret. */
export interface Problem {
  /** Stable: an `Outcome`, an `ErrorCode`, or one of the codes in the API reference. */
  code: string;
  message: string;
  /** Where `message` ends by naming commands: the rest of it, for a screen with its own way out. */
  summary?: string;
  step?: string;
  resource?: string;
}

// The journal holds a halt's message whole, so its advice is told apart by how it begins.
const ADVICE = / (Check, then run: |Mend the cause and run `)provisio runs .*$/;

/** A stored problem as a host sees it. */
export function withSummary(problem: Problem | undefined): Problem | undefined {
  if (!problem || !ADVICE.test(problem.message)) return problem;
  return { ...problem, summary: problem.message.replace(ADVICE, '') };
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
