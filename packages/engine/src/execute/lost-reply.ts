// What happens when we cannot say whether a create took effect.
import type { Found } from '@provisio/core';
import { turnOf } from '../model/context.js';
import { createOf } from '../model/converge.js';
import { changeNaming, type MoveOf } from '../model/move.js';
import { withArticle } from '../problem.js';
import type { Doubt } from '../records/record.js';
import { changedFields, fieldOf } from '../values.js';
import type { Attempt } from './attempt.js';
import { handleExisting, identityOf, inDoubt, madeAs, send } from './create.js';
import { refusal, StepFailure } from './failure.js';
import { isRecorded } from './read.js';
import { checkState, idIn, look, UnusableState } from './results.js';
import { giveUp } from './retry.js';
import { subjectOf, type Subject } from './step-context.js';

type Settle = MoveOf<'settle'>;

/** For a step whose call was in flight when its worker died or lost the run. */
export function markInterrupted(attempt: Attempt): void {
  const { run, step, now } = attempt;
  const problem = attempt.problem('unknown', 'Its worker stopped during the call.');
  const event = { type: 'sleeping', why: 'retry', until: now, problem, unknown: true } as const;
  if (step.change?.verb !== 'create') return attempt.note(event);
  attempt.apply(createOf(turnOf(run.context, step), step.change), inDoubt(attempt), event);
}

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
    else {
      checkResendable(attempt, doubt);
      found = { is: 'ours', state: await send(attempt, move, change, subject) };
    }
  } catch (error) {
    if (!(error instanceof UnusableState)) throw error;
    // A reply that fails its schema is still good for a delete, as long as it names the object.
    const isGood = step.plan.task === 'remove' && idIn(attempt, error.state) !== undefined;
    attempt.apply(move, isGood ? madeAs(attempt, error.state) : inDoubt(attempt, error));
    if (!isGood) throw error;
  }
  if (!found) return;
  attempt.apply(move, found.is === 'ours' ? madeAs(attempt, found.state) : { is: 'absent' });
  if (found.is === 'ours' || change.verb !== 'create' || step.plan.task === 'remove') return;
  const again = createOf(turnOf(run.context, step), change) as MoveOf<'create'>;
  if (found.is !== 'absent') return handleExisting(attempt, again, found);
  const { attempts } = attempt.services.settings.retry;
  if (step.problem && step.failures >= attempts) giveUp(attempt, step.problem);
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

function checkResendable({ binding: { resource, type }, step, now }: Attempt, doubt: Doubt): void {
  const forMs = resource.idempotent?.forMs ?? 0;
  // The margin is for the time that the request takes to arrive.
  if (now < doubt.firstSentAt + forMs - Math.min(forMs / 10, 60_000)) return;
  const last = step.status === 'sleeping' ? step.problem : undefined;
  const cause = last ? ` (${last.detail ?? last.message})` : '';
  const blind = `the plugin cannot look for ${withArticle(type)}`;
  const why = resource.idempotent ? 'its idempotency key has expired' : blind;
  throw refusal('unknown', `The outcome is unknown${cause}, and ${why}.`);
}

/** Undefined when there is nothing left to do: the step sleeps, or the record has been settled. */
async function lookFor(attempt: Attempt, move: Settle, { since }: Doubt, subject: Subject) {
  const { settleMs } = attempt.binding;
  const askedAt = await attempt.prepareToRead();
  const found = await look(attempt, subject);
  if (found.is === 'present') return claim(attempt, move, subject, found.state);
  if (found.is === 'ours' || askedAt >= since + settleMs) return found;
  const { now, services } = attempt;
  const gap = Math.max(now - since, services.settings.retry.minDelayMs, settleMs / 16);
  attempt.note({ type: 'sleeping', why: 'settle', until: Math.min(since + settleMs, now + gap) });
  return undefined;
}

/**
 * An object with no marker was absent before our create, so it is ours unless another account made
 * it. That account has the lock until the object is on its record.
 */
async function claim(attempt: Attempt, move: Settle, subject: Subject, state: unknown) {
  const { lookFirst, update } = attempt.binding.resource;
  const { record } = move;
  const unproven = `There is ${withArticle(record.type)}, but without lookFirst nothing shows whose it is.`;
  if (!lookFirst) throw refusal('unknown', unproven);
  const id = idIn(attempt, state);
  const work = async (): Promise<Found | undefined> => {
    if (await isRecorded(attempt, record, id)) return { is: 'foreign', state };
    // It may have been on a record, and been deleted, since we saw it.
    const found = await look(attempt, subject);
    if (found.is !== 'present' || idIn(attempt, found.state) !== id)
      throw new StepFailure('try-later', 'What the look-up shows has changed.');
    // If another account's reply was lost too, the object may hold that account's values.
    const isShown = (field: string) =>
      [found.state, record.input].every((each) => fieldOf(each, field) !== undefined);
    const differs = update && changedFields(record.input, found.state).some(isShown);
    attempt.apply(move, { ...madeAs(attempt, found.state), differs });
    await attempt.run.writer.flush();
    return undefined;
  };
  return attempt.locked(subject, work, identityOf(attempt, record));
}
