// What happens when we cannot say whether a create took effect.
import type { Found } from '@provisio/core';
import { createOf } from '../model/converge.js';
import { changeNaming, type MoveOf } from '../model/move.js';
import { withArticle } from '../problem.js';
import type { Doubt } from '../records/record.js';
import { changedFields, fieldOf } from '../values.js';
import type { Attempt } from './attempt.js';
import { handleExisting, identityOf, inDoubt, madeAs, sendCreate } from './create.js';
import { refusal, StepFailure } from './failure.js';
import { isRecorded } from './read.js';
import { checkState, idIn, look, UnusableState } from './results.js';
import { giveUp } from './retry.js';
import { subjectOf, type Subject } from './step-context.js';

type Settle = MoveOf<'settle'>;

/** Finds out what became of a create, by the resource's recovery mode. */
export async function settle(attempt: Attempt, move: Settle): Promise<void> {
  const { step, binding, records, run } = attempt;
  const { record } = move;
  if (record.presence.is !== 'uncertain') throw new Error(`${record.name} is not in doubt.`);
  const { doubt } = record.presence;
  const change = changeNaming(step, record);
  const subject = subjectOf(records, record, change.verb === 'create' ? change.callKey : undefined);
  let found: Found | undefined;
  try {
    if (doubt.made) found = await recheck(attempt, move, doubt, subject);
    else if (binding.resource.find) found = await lookFor(attempt, move, doubt, subject);
  } catch (error) {
    if (!(error instanceof UnusableState)) throw error;
    // A reply that fails its schema is still good for a delete, as long as it names the object.
    const isGood = step.plan.task === 'remove' && idIn(attempt, error.state) !== undefined;
    attempt.apply(move, isGood ? madeAs(attempt, error.state) : inDoubt(attempt, error));
    if (isGood) return;
    throw error;
  }
  if (!doubt.made && !binding.resource.find) {
    checkResendable(attempt, move, doubt);
    found = { is: 'ours', state: await sendCreate(attempt, move, change, subject) };
  }
  if (!found) return;
  attempt.apply(move, found.is === 'ours' ? madeAs(attempt, found.state) : { is: 'absent' });
  if (found.is === 'ours' || change.verb !== 'create' || step.plan.task === 'remove') return;
  const again = createOf({ context: run.context, step, binding }, change) as MoveOf<'create'>;
  if (found.is !== 'absent') return handleExisting(attempt, again, found);
  if (step.problem && step.failures >= run.services.settings.retry.attempts)
    giveUp(attempt, step.problem);
}

/** A create that did succeed, with a reply that was unusable. The plugin may have been mended since. */
async function recheck(attempt: Attempt, move: Settle, doubt: Doubt, subject: Subject) {
  try {
    return { is: 'ours', state: checkState(attempt, 'create', doubt.reply) } as const;
  } catch (error) {
    if (!attempt.binding.resource.find) throw error;
    const found = await lookFor(attempt, move, doubt, subject);
    if (found && found.is !== 'ours') throw error;
    return found;
  }
}

function checkResendable({ binding, step, now }: Attempt, { record }: Settle, doubt: Doubt): void {
  const { idempotent } = binding.resource;
  // The margin is for the time that the request takes to arrive.
  const safeForMs = idempotent ? idempotent.forMs - Math.min(idempotent.forMs / 10, 60_000) : 0;
  if (now < doubt.firstSentAt + safeForMs) return;
  const last = step.status === 'sleeping' ? step.problem : undefined;
  const cause = last ? ` (${last.detail ?? last.message})` : '';
  const why = idempotent
    ? 'its idempotency key has expired'
    : `the plugin cannot look for ${withArticle(record.type)}`;
  throw refusal('unknown', `The outcome is unknown${cause}, and ${why}.`);
}

/** Undefined when there is nothing left to do: the step sleeps, or the record has been settled. */
async function lookFor(
  attempt: Attempt,
  move: Settle,
  doubt: Doubt,
  subject: Subject,
): Promise<Found | undefined> {
  const { binding, run } = attempt;
  await attempt.prepareToRead();
  const askedAt = attempt.now;
  const found = await look(run.services.caller, attempt, subject);
  if (found.is === 'ours') return found;
  if (found.is === 'present') return claim(attempt, move, subject, found.state);

  const settledAt = doubt.since + binding.settleMs;
  if (askedAt >= settledAt) return found;
  const { now } = attempt;
  const gap = Math.max(
    now - doubt.since,
    run.services.settings.retry.minDelayMs,
    binding.settleMs / 16,
  );
  attempt.note({ type: 'sleeping', why: 'settle', until: Math.min(settledAt, now + gap) });
  return undefined;
}

/**
 * An object with no marker was absent before our create, so it is ours unless another account made
 * it. That account has the lock until the object is on its record.
 */
async function claim(
  attempt: Attempt,
  move: Settle,
  subject: Subject,
  state: unknown,
): Promise<Found | undefined> {
  const { binding, run } = attempt;
  const { record } = move;
  if (!binding.resource.lookFirst) {
    throw refusal(
      'unknown',
      `There is ${withArticle(record.type)}, but without lookFirst nothing shows whose it is.`,
    );
  }
  const id = idIn(attempt, state);
  const work = async (): Promise<Found | undefined> => {
    if (await isRecorded(attempt, record, id)) return { is: 'foreign', state };
    // It may have been on a record, and been deleted, since we saw it.
    const found = await look(run.services.caller, attempt, subject);
    if (found.is !== 'present' || idIn(attempt, found.state) !== id) {
      throw new StepFailure('try-later', 'What the look-up shows has changed.');
    }
    // If another account's reply was lost too, the object may hold that account's values.
    const isShown = (field: string) =>
      [found.state, record.input].every((each) => fieldOf(each, field) !== undefined);
    const differs =
      binding.resource.update && changedFields(record.input, found.state).some(isShown);
    attempt.apply(move, { ...madeAs(attempt, found.state), differs });
    await run.writer.flush();
    return undefined;
  };
  return attempt.locked(subject, work, identityOf(attempt, record));
}
