// What undoes each step of a run that has failed, and in which order.
import { removalOrder } from '@provisio/core/internal';
import type { Change, PlannedStep } from '../journal/events.js';
import type { StepProgress } from '../journal/progress.js';
import {
  areSameEdges,
  isCurrent,
  remoteIdOf,
  stateOf,
  type ObjectRecord,
} from '../records/record.js';
import type { Records } from '../records/records.js';
import { fromStored } from '../records/stored.js';
import { fieldOf, isRecord, isSame, withoutUndefined } from '../values.js';
import type { Binding } from '../wiring/binding.js';
import { asOurs } from './apply-move.js';
import { consequencesOf, inOneText } from './consequences.js';
import type { RunContext } from './context.js';
import { updateOf, type Turn } from './converge.js';
import { lockFor, stopOf, type Move, type Undo } from './move.js';
import { nearestKept, toSteps, type StagePlan } from './stage-plan.js';

const UNDONE_BY: Partial<Record<Change['verb'], Undo['method']>> = {
  update: 'update',
  suspend: 'resume',
  resume: 'suspend',
};

const mayHaveActed = (step: StepProgress) => step.status === 'done' || step.unknownAt !== undefined;

/** Whether a step's object is removed, put back as it was, or needs no undoing. */
export function compensationOf(
  step: StepProgress,
  record: ObjectRecord,
): 'remove' | 'revert' | undefined {
  const { verb, before } = step.change as Change;
  if (record.presence.is === 'abandoned') return undefined;
  if (verb === 'create' || record.presence.is === 'reserved') return 'remove';
  if (!mayHaveActed(step)) return undefined;
  if (verb === 'adopt') return step.effect === 'linked' ? 'remove' : 'revert';
  // A suspension that was only put back stays.
  if (!before || (verb === 'suspend' && before.status === 'suspended')) return undefined;
  // What `compensate` had kept goes back through it, or a second failed signup would go on billing.
  // Other accounts may have joined a shared object since it was taken back into use.
  const isShared = record.sharing !== undefined;
  return before.status === 'left-behind' && (before.details.compensated || isShared)
    ? 'remove'
    : 'revert';
}

/** Undoes what these steps did or may have done, in the opposite order. */
export function planRollback({ records, wiring }: RunContext, applied: StepProgress[]): StagePlan {
  const moves: Move[] = [];
  const undoing = new Map<StepProgress, Omit<PlannedStep, 'after'>>();
  const kept = keptParents(records, applied);
  for (const step of applied) {
    const { change } = step;
    const record = records.get(change?.key);
    if (!change || !record) continue;
    if (kept.has(change.key) && (change.verb === 'create' || change.replaces)) continue;
    const replaced = records.get(change.replaces);
    if (replaced) moves.push({ do: 'reinstate', record: replaced });

    const task = compensationOf(step, record);
    // Retired at once, so that a delete which takes over from this rollback removes it too.
    if (task === 'remove') moves.push({ do: 'retire', record, as: 'undone' });
    else if (step.endedAt === undefined) moves.push(stopOf(record, step));
    if (!task) continue;
    const verb = task === 'remove' ? 'delete' : (UNDONE_BY[change.verb] ?? 'update');
    const name = wiring.bindingOf(record).steps[verb];
    const undoes = task === 'revert' ? step.index : undefined;
    undoing.set(step, { task, name, resource: record.name, key: record.key, undoes });
  }

  const earlier = nearestKept(
    applied,
    ({ after }) => after,
    (step) => undoing.has(step),
  );
  const byKey = new Map([...undoing.values()].map((undo) => [undo.key ?? '', undo]));
  const keyOf = (step: StepProgress) => step.change?.key ?? '';
  const holders = [...undoing].map(([step, { task }]) => {
    const edges = task === 'remove' ? (records.get(keyOf(step))?.needs ?? []) : [];
    const needs = edges.map(({ key, removeFirst }) => ({
      name: key,
      removeFirst: removeFirst && byKey.get(key)?.task === 'remove',
    }));
    const needed = new Set(edges.map(({ key }) => key));
    const follows = (earlier.get(step) ?? []).map(keyOf).filter((key) => !needed.has(key));
    return { name: keyOf(step), needs, follows, priority: step.plan.priority };
  });
  const steps = toSteps(removalOrder(holders.reverse()), (key) => byKey.get(key) as PlannedStep);
  return { stage: 'rollback', steps, moves };
}

/** Whether the step moved its object, or may have, from under a parent that no longer exists. */
function hasNoWayBack(records: Records, step: StepProgress): boolean {
  const { verb, before } = step.change ?? {};
  if (verb !== 'update' || !mayHaveActed(step) || !before || !isCurrent(fromStored(before)))
    return false;
  return records.parentsOf(before.needs).some(({ presence }) => presence.is === 'missing');
}

/** The keys of what such objects now live under. Removing it could take them along. */
export function keptParents(records: Records, applied: StepProgress[]): Set<string> {
  const moved = applied.filter((step) => hasNoWayBack(records, step));
  return records.ancestorsOf(moved.flatMap(({ change }) => change?.needs ?? []));
}

export function nextRevertingMove(turn: Turn): Move {
  const { context, step, binding } = turn;
  const undone = context.progress.stepAt(step.plan.undoes ?? -1);
  const forward = undone.change as Change;
  const record = context.records.get(forward.key) as ObjectRecord;
  // An adoption: the object stays at the service, as it was found.
  if (!forward.before) return { do: record.sharing && !step.change ? 'release' : 'forget', record };

  // A shared object can pass from one item to another, after the first item's step has retired it.
  const isReplaced = ({ change }: StepProgress) => change?.replaces === record.key;
  const retired = forward.before.retired && !context.progress.steps.some(isReplaced);
  const before = fromStored({ ...forward.before, retired });
  const method = UNDONE_BY[forward.verb];
  const { key } = record;
  const change: Change = step.change?.callKey
    ? step.change
    : { verb: method ?? 'record', key, callKey: context.newKey() };
  if (hasNoWayBack(context.records, undone)) {
    const lasts = 'Its old parent is missing, so it stays as changed, under the new one.';
    if (undone.status === 'done') return { do: 'restore', record, change, before: record, lasts };
    // A move that may not have landed is sent again.
    return lockFor(step, record) ?? { ...updateOf(binding, record, forward), leftBehind: lasts };
  }
  const lock = lockFor(step, record, before.needs);
  if (lock) return lock;
  // Another account has changed the shared object since, and that change stands.
  if (![forward.input, before.input].some((input) => isSame(record.input, input)))
    return { do: 'restore', record, change, before: asOurs(record, before) };
  if (!method) return { do: 'restore', record, change, before };

  const irreversible = irreversibleIn(binding, forward);
  const staying = [...irreversible.keys()].map((field) => [field, fieldOf(forward.input, field)]);
  const input =
    staying.length > 0
      ? withoutUndefined({ ...before.input, ...Object.fromEntries(staying) })
      : before.input;
  const undo: Undo = {
    method,
    input,
    previous: forward.input,
    needs: context.records.statesOf(before.needs, (parent) =>
      restoredState(context, undone, parent),
    ),
    notBefore: (undone.unknownAt ?? -Infinity) + binding.settleMs,
  };
  if (staying.length === 0) return { do: 'restore', record, change, before, undo };
  // The record keeps the old input all the same, so that a later update does not try to undo it.
  const stays = undone.status === 'done' ? 'stays' : 'may have been made, and would stay';
  const lasts = `Its change ${stays}. ${inOneText(irreversible)}`;
  const isAllOfIt = isSame(input, forward.input) && areSameEdges(before.needs, record.needs);
  return { do: 'restore', record, change, before, undo: isAllOfIt ? undefined : undo, lasts };
}

function irreversibleIn(binding: Binding, { verb, input, before }: Change): Map<string, string> {
  return verb === 'update' ? consequencesOf(binding, input, before).irreversible : new Map();
}

/**
 * A child is put back before its parent, so an `update` that copies from the parent must be handed
 * the parent's old state. Not where that would no longer lead to the parent, or will not come back.
 */
function restoredState(
  { wiring }: RunContext,
  undone: StepProgress,
  parent: ObjectRecord,
): unknown {
  const state = stateOf(parent);
  const change = undone.after.find((each) => each.change?.key === parent.key)?.change;
  const before = change?.verb === 'update' ? change.before : undefined;
  if (!change || !before || before.remoteId !== remoteIdOf(parent) || !isRecord(before.state))
    return state;
  const binding = wiring.bindingOf(parent);
  if (irreversibleIn(binding, change).size > 0) return state;
  const volatile = (binding.resource.volatile ?? []).map((field) => [field, fieldOf(state, field)]);
  return { ...before.state, ...Object.fromEntries(volatile) };
}
