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
  mend: string;
  /** Why it does not apply, if it does not. */
  unless?(subject: Subject): string | false | undefined;
  /** Throws a `Breach` when the rule is broken. */
  check(trial: Trial, subject: Subject): Promise<void>;
}

/** What a check saw go wrong. */
export class Breach extends Error {}

export function ensure(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Breach(otherwise);
}

export const hasRecovery = ({ find, idempotent }: Resource) => Boolean(find ?? idempotent);

export const unlessRemote = ({ sample }: Subject) =>
  sample.remote === false && 'it leaves no object at the service';

export const canUpdate = ({ resource, sample }: Subject) =>
  Boolean(sample.update && !sample.without?.update && (resource.update ?? resource.immutable));
