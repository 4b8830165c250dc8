// Reads that come before a decision: for a repair, and before a left-behind object is trusted.
import { setAside, shownBy, statusInUse, type HeldObject } from '../journal/holdings.js';
import { PutOff, type Attempt } from './attempt.js';
import { isRecorded } from './lost-reply.js';
import { driftOf, noticeOf, readState } from './results.js';
import { holdForChange } from './shared.js';

/** Undefined only when the object is missing for sure. */
async function readSettled(attempt: Attempt, object: HeldObject): Promise<unknown> {
  await attempt.prepareToRead();
  const askedAt = attempt.now;
  const state = await readState(attempt.run.services.caller, attempt, object);
  const until = shownBy(object, attempt.binding.settleMs);
  if (state === undefined && askedAt < until) throw new PutOff(until);
  return state;
}

/**
 * Brings the record's status in line with the service. Resolves with the service's state if that has
 * drifted, and with undefined when the step has to wait for another account first.
 */
export async function inspect(
  attempt: Attempt,
  own: HeldObject,
): Promise<{ drifted?: unknown } | undefined> {
  const { binding, run } = attempt;
  // Another account may have put a new shared object in a missing one's place.
  if (!binding.resource.read || (own.status === 'missing' && own.sharedKey !== undefined))
    return {};
  const state = await readSettled(attempt, own);
  if (state !== undefined) {
    if (own.status === 'missing') run.amend({ puts: [{ ...own, status: statusInUse(own) }] });
    // A notice may rest on volatile fields, and only an update stores those afresh.
    const isOutdated = noticeOf(binding, own.state) !== noticeOf(binding, state);
    return isOutdated || driftOf(binding, own.state, state).length > 0 ? { drifted: state } : {};
  }
  if (own.status === 'missing') return {};
  const object = await holdForChange(attempt, own, ({ key }) => ({ verb: 'record', key }));
  if (object) run.amend({ puts: [{ ...setAside(object, 'missing'), held: undefined }] });
  return object && {};
}

/** Whether a left-behind object is still there, and still nobody else's. */
export async function isReusable(attempt: Attempt, object: HeldObject): Promise<boolean> {
  if (object.kind === 'action') return true;
  if (await isRecorded(attempt, object.state)) return false;
  return !attempt.binding.resource.read || (await readSettled(attempt, object)) !== undefined;
}
