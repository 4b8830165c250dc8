import { newId } from '../ids.js';
import type { Change } from '../journal/events.js';
import { amend, statusInUse, type HeldObject } from '../journal/holdings.js';
import type { StepProgress } from '../journal/progress.js';
import { consequencesOf, inOneText } from '../plan/consequences.js';
import { hasNoWayBack, OPPOSITE } from '../plan/rollback.js';
import { whyNotSuspendable } from '../plan/suspension.js';
import { fieldOf, isRecord, isSame, withoutUndefined } from '../plan/values.js';
import { PutOff, type Attempt } from './attempt.js';
import { checkState, driftOf, UnusableState, withState } from './results.js';
import type { Setback } from './setback.js';
import { holdForChange, leaveOrHold } from './shared.js';

type Method = 'update' | 'suspend' | 'resume';

const EFFECTS = { update: 'updated', suspend: 'suspended', resume: 'resumed' } as const;

/** Journals the intent and makes a call that is safe to repeat. */
function send(
  attempt: Attempt,
  method: Method,
  object: HeldObject,
  change: Change,
  previous?: unknown,
) {
  attempt.rename(attempt.binding.steps[method]);
  // A repair makes two different calls for one change.
  const callKey = method === change.verb ? change.callKey : `${change.callKey}${method}`;
  return attempt.locked(object, async () => {
    await attempt.intend(change);
    return attempt.call(method, object, { callKey, previous });
  });
}

function resulting(
  attempt: Attempt,
  method: Method,
  object: HeldObject,
  reply: unknown,
): HeldObject {
  if (reply === undefined || reply === null) return object;
  return withState(attempt, object, checkState(attempt, method, reply));
}

/** Changes an object in place, takes a left-behind one back into use, or only re-points its edges. */
export async function update(attempt: Attempt, given: Change): Promise<void> {
  const own = attempt.objects.get(given.key) as HeldObject;
  const object = await holdForChange(attempt, own, (before) => {
    // Another account may have asked for the same already.
    const isDone =
      given.state === undefined &&
      !before.details.compensated &&
      !before.details.stale &&
      isSame(before.input, given.input) &&
      isSame(before.needs, given.needs);
    return { ...given, before, verb: isDone ? 'record' : given.verb };
  });
  if (!object) return;
  const change = attempt.step.change?.before ? attempt.step.change : given;
  const { input, needs = [] } = change;
  const isReused = object.status === 'left-behind';

  const { binding } = attempt;
  let changed: HeldObject = {
    ...object,
    needs,
    status: statusInUse(object),
    asked: object.asked && { version: binding.version, input },
    details: {
      ...object.details,
      reason: undefined,
      undone: undefined,
      compensated: undefined,
      listed: object.details.listed ?? (binding.listed || undefined),
      retain: object.details.retain || binding.host.retain,
    },
  };
  if (change.verb === 'update') changed = await sendUpdate(attempt, changed, change);
  const replaced = attempt.objects.get(change.replaces);
  const effect = isReused ? 'linked' : change.verb === 'update' ? 'updated' : undefined;
  attempt.record({
    event: {
      type: 'done',
      effect,
      remoteId: changed.remoteId,
      change: attempt.step.change ? undefined : change,
    },
    puts: [{ ...changed, held: undefined }, ...(replaced ? [{ ...replaced, retired: true }] : [])],
  });
}

async function sendUpdate(
  attempt: Attempt,
  object: HeldObject,
  change: Change,
): Promise<HeldObject> {
  const { stale } = object.details;
  const previous =
    stale && isRecord(stale.input) ? { ...stale.input, ...object.input } : object.input;
  const wanted = amend({ ...object, input: change.input }, { stale: undefined });
  const subject = { ...wanted, state: change.state ?? object.state };
  const reply = await send(attempt, 'update', subject, change, previous);
  const updated = resulting(attempt, 'update', wanted, reply);
  if (change.state === undefined || whyNotSuspendable(object, attempt.binding)) return updated;

  // Drift that an update cannot reach may be a suspension that was made or lifted by hand.
  const method = object.status === 'suspended' ? 'suspend' : 'resume';
  const persists = driftOf(attempt.binding, object.state, change.state).some(({ field, to }) =>
    isSame(fieldOf(updated.state, field), to),
  );
  if (!persists && method === 'resume') return updated;
  const toggled = await send(attempt, method, updated, change);
  attempt.rename(attempt.binding.steps.update);
  return fieldOf(toggled, 'impossible') ? updated : resulting(attempt, method, updated, toggled);
}

export async function suspendOrResume(
  attempt: Attempt,
  method: 'suspend' | 'resume',
): Promise<void> {
  const { step, objects, binding } = attempt;
  const object = objects.get(step.plan.key) as HeldObject;
  const obstacle = whyNotSuspendable(object, binding);
  if (obstacle) return attempt.skip('unsupported', obstacle);
  const change = step.change ?? { verb: method, key: object.key, callKey: newId(), before: object };
  let reply: unknown;
  try {
    reply = await send(attempt, method, object, change);
  } catch (error) {
    // One object that was deleted by hand must not keep the others from being suspended.
    if ((error as Setback).outcome !== 'gone') throw error;
    return attempt.skip('unsupported', 'It is missing at the service.');
  }
  const impossible = fieldOf(reply, 'impossible');
  if (typeof impossible === 'string') return attempt.skip('unsupported', impossible);
  const changed = resulting(attempt, method, object, reply);
  attempt.record({
    event: { type: 'done', effect: EFFECTS[method], remoteId: changed.remoteId },
    puts: [{ ...changed, status: method === 'suspend' ? 'suspended' : 'active' }],
  });
}

/** Puts back what an earlier step of the run changed, or may have. */
export async function revert(attempt: Attempt): Promise<void> {
  const { step, run, binding } = attempt;
  const undone = run.progress.stepAt(step.plan.undoes ?? -1);
  const { verb, key, input, before } = undone.change as Change;
  const own = attempt.objects.get(key) as HeldObject;
  if (!before) return disown(attempt, own);
  if (hasNoWayBack(attempt.objects, undone)) return stayMoved(attempt, own, undone);
  // A call whose reply was lost may yet land, and must not land on top of its undoing.
  const quietAt = (undone.unknownAt ?? -Infinity) + binding.settleMs;
  if (attempt.now < quietAt) throw new PutOff(quietAt);

  const method =
    verb === 'update' || verb === 'suspend' || verb === 'resume' ? OPPOSITE[verb] : undefined;
  const change: Change = step.change ?? { verb: method ?? 'record', key, callKey: newId() };
  const object = await holdForChange(attempt, own, () => change);
  if (!object) return;
  const isOvertaken =
    !isSame(object.input, input ?? before.input) && !isSame(object.input, before.input);
  let restored = isOvertaken ? { ...object, asked: before.asked } : before;
  let irreversible: string | undefined;
  let effect = method && EFFECTS[method];
  if (method && !isOvertaken) {
    const undo = undoOf(attempt, undone.change as Change, before);
    irreversible = undo.irreversible;
    // The record keeps the old input, so that a later update does not try to undo it after all.
    if (irreversible) restored = withState(attempt, before, object.state);
    if (irreversible && isSame(undo.input, input) && isSame(before.needs, object.needs)) {
      effect = undefined;
    } else {
      try {
        const subject = { ...before, input: undo.input, state: object.state };
        const reply = await send(attempt, method, subject, change, input);
        restored = resulting(attempt, method, restored, reply);
      } catch (error) {
        if (!(error instanceof UnusableState) && (error as Setback).outcome !== 'gone') throw error;
      }
    }
  }
  const isLeft = before.status === 'left-behind';
  const reasons = [isLeft && before.details.reason, irreversible && stays(undone, irreversible)];
  attempt.record({
    event: {
      type: 'done',
      effect: isLeft ? 'left-behind' : effect,
      remoteId: restored.remoteId,
      leftBehind: reasons.filter(Boolean).join(' ') || undefined,
    },
    puts: [{ ...restored, held: undefined }],
  });
}

/** The input that undoes a change: the old one, but for the fields that cannot go back. */
function undoOf({ binding }: Attempt, { verb, input }: Change, before: HeldObject) {
  if (verb !== 'update') return { input: before.input };
  const { irreversible } = consequencesOf(binding, input, before);
  if (irreversible.size === 0) return { input: before.input };
  const staying = [...irreversible.keys()].map((field) => [field, fieldOf(input, field)]);
  return {
    input: withoutUndefined({ ...before.input, ...Object.fromEntries(staying) }),
    irreversible: inOneText(irreversible),
  };
}

const stays = ({ status }: StepProgress, reason: string) =>
  `${status === 'done' ? 'Its change stays' : 'Its change may have been made, and would stay'}. ${reason}`;

/** Leaves an object under its new parents. A move that may not have landed is sent again. */
async function stayMoved(attempt: Attempt, own: HeldObject, move: StepProgress): Promise<void> {
  const leftBehind = 'Its old parent is missing, so it stays as changed, under the new one.';
  const event = { type: 'done', remoteId: own.remoteId, leftBehind } as const;
  if (move.status === 'done') return attempt.record({ event });
  const change = move.change as Change;
  const object = await holdForChange(attempt, own, () => change);
  if (!object) return;
  const { input, needs = [] } = change;
  const asked = object.asked && { version: attempt.binding.version, input };
  const moved = await sendUpdate(attempt, { ...object, needs, asked }, change);
  attempt.record({ event: { ...event, effect: 'updated' }, puts: [{ ...moved, held: undefined }] });
}

/** Undoes an adoption: the object stays at the service, as it was found. */
async function disown(attempt: Attempt, own: HeldObject): Promise<void> {
  const object = own.sharedKey === undefined ? own : await leaveOrHold(attempt, own);
  if (object) attempt.record({ event: { type: 'done', effect: 'released' }, drops: [object] });
}
