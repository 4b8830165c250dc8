import type { Resource } from '@provisio/core';
import type { RuleName, Sample } from './options.js';
import type { Trial } from './trial.js';

export interface Subject {
  resource: Resource;
  sample: Sample<never>;
}

export interface Rule {
  name: RuleName;
  /** Completes "crm.contact …". */
  says: string;
  /** For a breach that brings no advice of its own. */
  mend: string;
  /** Why it does not apply, if it does not. */
  unless?(subject: Subject): string | false | undefined;
  /** Throws a `Breach` when the rule is broken. */
  check(trial: Trial, subject: Subject): Promise<void>;
}

/** What a check saw go wrong. */
export class Breach extends Error {
  constructor(
    message: string,
    public mend?: string,
  ) {
    super(message);
  }
}

export function ensure(holds: unknown, otherwise: string, mend?: string): asserts holds {
  if (!holds) throw new Breach(otherwise, mend);
}

/** Gives this advice to a breach in `work` that has none closer to its cause. */
export async function advising<Result>(mend: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Breach) error.mend ??= mend;
    throw error;
  }
}

export const hasRecovery = ({ find, idempotent }: Resource) => Boolean(find ?? idempotent);

export const unlessRemote = ({ sample }: Subject) =>
  sample.remote === false && 'it leaves no object at the service';

export const unlessDeletable = ({ resource }: Subject) =>
  typeof resource.delete !== 'function' &&
  (resource.delete?.impossible ?? 'it has no delete method');

export const canUpdate = ({ resource, sample }: Subject) =>
  Boolean(sample.update && !sample.without?.update && (resource.update ?? resource.immutable));
