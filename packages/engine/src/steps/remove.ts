import { newId } from '../ids.js';
import type { Change } from '../journal/events.js';
import { amend, isCurrent, setAside, shownBy, type HeldObject } from '../journal/holdings.js';
import { disposalOf } from '../plan/removal.js';
import { fieldOf } from '../plan/values.js';
import type { Records } from '../run/batch.js';
import { compensationOf, type RemovalMethod } from '../wiring/binding.js';
import type { Attempt, StepOutcome } from './attempt.js';
import { isRecorded, settle, withoutDoubt } from './lost-reply.js';
import { checkState, remoteIdOf, withState } from './results.js';
import type { Setback } from './setback.js';
import { leaveOrHold } from './shared.js';

/** Removes one object: settles any doubt, lets go of it if it is shared, and deletes it if it may. */
export async function remove(attempt: Attempt): Promise<void> {
  const { step, binding, objects } = attempt;
  let object = objects.get(step.plan.key);
  if (!object) return attempt.skip('unchanged');
  if (object.sharedKey !== undefined && !step.change) object = await leaveOrHold(attempt, object);
  if (!object) return;

  const isTraceless =
    binding.kind === 'action' && disposalOf(object, binding, objects).do === 'forget';
  if (object.details.doubt && !isTraceless) object = await settleForRemoval(attempt, object);
  if (!object) return;
  attempt.rename(step.plan.name);
  const method = step.stage === 'rollback' ? compensationOf(binding) : 'delete';
  // A late create may be the recorded one after all, and what was left behind may have been adopted.
  const disposal = disposalOf(object, binding, objects, method);
  // A stranded object's successor may have its id.
  const { lateKey, stranded } = object.details;
  const isSuspect =
    lateKey || stranded || (object.status === 'left-behind' && disposal.do === 'delete');
  if (isSuspect && (await isRecorded(attempt, object.state))) {
    return attempt.skip('unchanged', 'Another record has this object.', { drops: [object] });
  }

  const { remoteId } = object;
  if (disposal.do === 'delete') {
    const obstacle = step.stage === 'rollback' ? whyNotUndoable(attempt, object) : undefined;
    return obstacle
      ? attempt.record(left(object, obstacle))
      : deleteObject(attempt, object, method);
  }
  const { leftBehind } = disposal;
  if (disposal.do === 'leave') return attempt.record(left(object, disposal.leftBehind));
  const effect = object.kind === 'resource' && object.state !== undefined ? 'released' : undefined;
  const puts = handingOver(object, objects.heirOf(object));
  attempt.record({ event: { type: 'done', effect, remoteId, leftBehind }, puts, drops: [object] });
}

/** A verification cannot be undone while its TXT record stands, which an earlier run may have made. */
function whyNotUndoable({ objects }: Attempt, object: HeldObject): string | undefined {
  const staying = objects.removedBefore(object).find(isCurrent);
  return staying && `It can be removed only after ${staying.name}, which is still in use.`;
}

/** A record that borrowed the account's own object becomes its owner when the first record goes. */
function handingOver({ key, details }: HeldObject, heir: HeldObject | undefined): HeldObject[] {
  if (!heir?.details.borrowed || details.borrowed) return [];
  const { markerKey = key, retain } = details;
  return [amend(heir, { borrowed: undefined, markerKey, retain })];
}

/** Keeps the record of an object that stays, out of the account's use. */
export function leaving(object: HeldObject, reason: string): Records {
  // A stranded object has a successor under its shared key, so it is never to be reused.
  const isReusable = object.state !== undefined && !object.details.stranded;
  const status = isReusable ? 'left-behind' : 'abandoned';
  const record = amend(
    { ...setAside(object, status), retired: false, held: undefined },
    { reason, doubt: undefined },
  );
  // A shared one stays on record without this account's reference.
  return { puts: [record], drops: object.sharedKey === undefined ? [] : [record] };
}

function left(object: HeldObject, leftBehind: string): StepOutcome {
  const { remoteId } = object;
  return {
    event: { type: 'done', effect: 'left-behind', remoteId, leftBehind },
    ...leaving(object, leftBehind),
  };
}

/** Undefined when the step has ended or sleeps. */
async function settleForRemoval(
  attempt: Attempt,
  object: HeldObject,
): Promise<HeldObject | undefined> {
  const { doubt } = object.details;
  if (!doubt) return object;
  const settled = await settle(attempt, object, doubt);
  if (settled.is === 'unsettled') return undefined;
  if (settled.is === 'unusable') {
    // A reply that fails its schema is still good for a delete, as long as it names the object.
    if (remoteIdOf(attempt, settled.reply) === undefined) throw settled.why;
    return withState(attempt, object, settled.reply);
  }
  if (settled.is !== 'ours')
    return void attempt.skip('unchanged', 'It was never made.', { drops: [object] });
  const found = withState(attempt, withoutDoubt(object, 'active'), settled.state);
  attempt.run.amend({ puts: [found] });
  return found;
}

async function deleteObject(
  attempt: Attempt,
  object: HeldObject,
  method: RemovalMethod,
): Promise<void> {
  const { step, binding } = attempt;
  const change: Change =
    step.change?.verb === 'delete'
      ? step.change
      : { verb: 'delete', key: object.key, callKey: newId() };
  const deleted = (result?: unknown): StepOutcome => {
    const kept = fieldOf(result, 'kept');
    if (typeof kept === 'string') {
      const state = fieldOf(result, 'state');
      const changed = state
        ? withState(attempt, object, checkState(attempt, method, state))
        : object;
      const compensated = method === 'compensate' || object.details.compensated;
      return left(amend(changed, { compensated }), attempt.vault.redact(kept));
    }
    const note = fieldOf(result, 'leftBehind');
    const leftBehind = typeof note === 'string' ? attempt.vault.redact(note) : undefined;
    const effect = object.kind === 'resource' ? 'deleted' : undefined;
    return {
      event: { type: 'done', effect, remoteId: object.remoteId, leftBehind },
      drops: [object],
    };
  };
  if (binding.local) {
    await attempt.transact(async ({ orm }) =>
      deleted(await attempt.call('delete', object, { transaction: orm })),
    );
    return;
  }
  try {
    await attempt.locked(object, async () => {
      await attempt.intend(change);
      attempt.record(deleted(await attempt.call(method, object, { callKey: change.callKey })));
    });
  } catch (error) {
    if ((error as Setback).outcome !== 'gone') throw error;
    const until = shownBy(object, binding.settleMs);
    if ((step.sentAt ?? until) < until)
      attempt.record({ event: { type: 'sleeping', why: 'settle', until } });
    else attempt.record(deleted());
  }
}
