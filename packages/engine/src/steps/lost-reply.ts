// What happens when we cannot say whether a create took effect.
import type { Found } from '@provisio/core';
import { findRecorded } from '@provisio/store/internal';
import type { Change } from '../journal/events.js';
import { amend, type Doubt, type HeldObject } from '../journal/holdings.js';
import { withArticle } from '../problem.js';
import type { Attempt } from './attempt.js';
import { checkState, look, remoteIdOf, UnusableState } from './results.js';
import { Setback } from './setback.js';

export function inDoubt(
  object: HeldObject,
  sentAt: number,
  now: number,
  more?: Partial<Doubt>,
): HeldObject {
  const doubt = { firstSentAt: sentAt, ...object.details.doubt, since: now, ...more };
  return amend({ ...object, status: 'uncertain' }, { doubt });
}

export function withoutDoubt(object: HeldObject, status: HeldObject['status']): HeldObject {
  return amend({ ...object, status }, { doubt: undefined });
}

/** What an operator is told about an object in doubt. */
export function mayExist({ binding, run }: Attempt, { key, details }: HeldObject): string {
  const made = details.doubt?.made;
  const what =
    binding.kind === 'action'
      ? `The action ${made ? 'has' : 'may have'} run, with key ${key}.`
      : `A${withArticle(binding.type).slice(1)} for key ${details.lateKey ?? key} ${made ? 'exists' : 'may exist'} at ${binding.provider.name}.`;
  return `${what} Check, then run: provisio runs resolve ${run.id} --adopt ID | --not-created | --abandon`;
}

/** Journals the intent and sends the create. If it ends in doubt, that is recorded on the object. */
export async function sendCreate(
  attempt: Attempt,
  object: HeldObject,
  change: Change,
): Promise<unknown> {
  const { run, step } = attempt;
  await attempt.intend(change);
  const sentAt = step.sentAt ?? attempt.now;
  const doubt = (more?: Partial<Doubt>) => {
    const uncertain = inDoubt(object, sentAt, attempt.now, more);
    run.amend({ puts: [uncertain] });
    run.writer.noteSent(uncertain);
  };
  try {
    const reply = await attempt.call('create', object, { callKey: change.callKey });
    return checkState(attempt, 'create', reply);
  } catch (error) {
    if (error instanceof UnusableState) {
      doubt({ made: true, reply: error.reply });
      throw new Setback('unknown', error.message, { code: error.code });
    }
    // After a lost reply, a conflict may well be with our own object.
    const setback = error as Setback;
    const isSuspect = setback.outcome === 'conflict' && step.unknownAt !== undefined;
    if (setback.outcome !== 'unknown' && !isSuspect) throw error;
    doubt();
    throw isSuspect ? setback.as('unknown') : setback;
  }
}

export type Settled =
  Found | { is: 'unusable'; reply: unknown; why: Setback } | { is: 'unsettled' };

/** Finds out what became of a create. `unsettled` means that the step has been put to sleep. */
export async function settle(attempt: Attempt, object: HeldObject, doubt: Doubt): Promise<Settled> {
  const { find, idempotent } = attempt.binding.resource;
  let unusable: UnusableState | undefined;
  try {
    // The plugin's schema may have been mended since.
    if (doubt.made) return { is: 'ours', state: checkState(attempt, 'create', doubt.reply) };
  } catch (error) {
    unusable = error as UnusableState;
  }
  if (find) {
    const settled = await settleByLooking(attempt, object, doubt);
    if (!unusable || (settled.is !== 'absent' && settled.is !== 'foreign')) return settled;
  }
  if (unusable) return { is: 'unusable', reply: doubt.reply, why: unusable };

  // The margin is for the time that the request takes to arrive.
  const safeForMs = idempotent ? idempotent.forMs - Math.min(idempotent.forMs / 10, 60_000) : 0;
  if (attempt.now < doubt.firstSentAt + safeForMs) {
    attempt.rename(attempt.binding.steps.create);
    const { key, input, needs, version } = object;
    const change = attempt.step.change?.verb === 'create' ? attempt.step.change : undefined;
    const state = await sendCreate(
      attempt,
      object,
      change ?? { verb: 'create', key, input, needs, version },
    );
    return { is: 'ours', state };
  }
  const cause = lastCause(attempt);
  const why = idempotent
    ? 'its idempotency key has expired'
    : `the plugin cannot look for ${withArticle(object.type)}`;
  throw new Setback('refused', `The outcome is unknown${cause}, and ${why}.`, { code: 'unknown' });
}

function lastCause({ step, name }: Attempt): string {
  const message = step.status === 'sleeping' ? step.problem?.message : undefined;
  return message ? ` (${message.replace(`${name}: `, '')})` : '';
}

async function settleByLooking(
  attempt: Attempt,
  object: HeldObject,
  doubt: Doubt,
): Promise<Settled> {
  const { binding, run } = attempt;
  await attempt.prepareToRead();
  const askedAt = attempt.now;
  let found: Found;
  try {
    found = await look(run.services.caller, attempt, object);
  } catch (error) {
    if (!(error instanceof UnusableState)) throw error;
    return { is: 'unusable', reply: error.reply, why: error };
  }
  if (found.is === 'ours') return found;
  if (found.is === 'present') {
    if (!binding.resource.lookFirst) {
      const message = `There is ${withArticle(object.type)}, but without lookFirst nothing shows whose it is.`;
      throw new Setback('refused', message, { code: 'unknown' });
    }
    // It was absent before our create, so it is ours unless another account has it on record.
    return {
      is: (await isRecorded(attempt, found.state)) ? 'foreign' : 'ours',
      state: found.state,
    };
  }

  const settledAt = doubt.since + binding.settleMs;
  if (askedAt >= settledAt) return found;
  const { now } = attempt;
  const gap = Math.max(
    now - doubt.since,
    run.services.settings.retry.minDelayMs,
    binding.settleMs / 16,
  );
  attempt.record({
    event: { type: 'sleeping', why: 'settle', until: Math.min(settledAt, now + gap) },
  });
  return { is: 'unsettled' };
}

/** Whether the object with this state is already on record, for any account. */
export async function isRecorded(attempt: Attempt, state: unknown): Promise<boolean> {
  const remoteId = remoteIdOf(attempt, state);
  if (remoteId === undefined) return false;
  const { provider, type } = attempt.binding;
  const wanted = { provider: provider.name, type, remoteId, except: attempt.step.plan.key };
  return (await findRecorded(attempt.run.services.store.general, wanted)) !== undefined;
}
