import { removalOrder } from '@provisio/core/internal';
import type { PlannedStep } from '../journal/events.js';
import { amend, isCurrent, type HeldObject, type Holdings } from '../journal/holdings.js';
import type { StepProgress } from '../journal/progress.js';
import type { PlanningContext } from './context.js';
import { nearestKept, toSteps, type StagePlan } from './stage-plan.js';

export const OPPOSITE = { suspend: 'resume', resume: 'suspend', update: 'update' } as const;

/** Undoes what these steps did or may have done, in the opposite order. */
export function planRollback(context: PlanningContext, applied: StepProgress[]): StagePlan {
  const puts: HeldObject[] = [];
  const undoing = new Map<StepProgress, Omit<PlannedStep, 'after'>>();
  const kept = keptParents(context.objects, applied);
  for (const step of applied) {
    const { change } = step;
    if (change && kept.has(change.key) && (change.verb === 'create' || change.replaces)) continue;
    const undo = undoOf(context, step, puts);
    if (undo) undoing.set(step, undo);
  }

  const earlier = nearestKept(
    applied,
    ({ after }) => after,
    (step) => undoing.has(step),
  );
  const byKey = new Map([...undoing.values()].map((undo) => [undo.key ?? '', undo]));
  const keyOf = (step: StepProgress) => step.change?.key ?? '';
  const holders = [...undoing].map(([step, { task }]) => {
    const edges = task === 'remove' ? (context.objects.get(keyOf(step))?.needs ?? []) : [];
    const needs = edges.map(({ key, removeFirst }) => ({
      name: key,
      removeFirst: removeFirst && byKey.get(key)?.task === 'remove',
    }));
    const needed = new Set(edges.map(({ key }) => key));
    const follows = (earlier.get(step) ?? []).map(keyOf).filter((key) => !needed.has(key));
    return { name: keyOf(step), needs, follows, priority: step.plan.priority };
  });
  const steps = toSteps(removalOrder(holders.reverse()), (key) => byKey.get(key) as PlannedStep);
  return { stage: 'rollback', steps, puts };
}

/** Whether the step moved its object, or may have, from under a parent that no longer exists. */
export function hasNoWayBack(objects: Holdings, step: StepProgress): boolean {
  const { change, status, unknownAt } = step;
  if (change?.verb !== 'update' || (status !== 'done' && unknownAt === undefined)) return false;
  if (!change.before || !isCurrent(change.before)) return false;
  return change.before.needs.some(({ key }) => {
    const parent = objects.get(key);
    return parent?.status === 'missing' && !parent.details.stranded;
  });
}

/** The keys of what such objects now live under. Removing it could take them along. */
export function keptParents(objects: Holdings, applied: StepProgress[]): Set<string> {
  const moved = applied.filter((step) => hasNoWayBack(objects, step));
  return objects.ancestorsOf(moved.flatMap(({ change }) => change?.needs ?? []));
}

function undoOf(
  { objects, wiring }: PlanningContext,
  step: StepProgress,
  puts: HeldObject[],
): Omit<PlannedStep, 'after'> | undefined {
  const { change } = step;
  const object = objects.get(change?.key);
  if (!change || !object || object.status === 'abandoned') return undefined;
  const { steps } = wiring.bindingOf(object);
  const target = { resource: object.name, key: object.key };

  const replaced = objects.get(change.replaces);
  if (replaced) puts.push({ ...replaced, retired: false });

  const hasJoined = change.verb === 'adopt' && step.effect === 'linked';
  const hasActed = step.status === 'done' || step.unknownAt !== undefined;
  // What `compensate` had kept goes back through it, or a second failed signup would go on billing.
  const hasReused = hasActed && change.before?.details.compensated;
  if (change.verb === 'create' || hasJoined || hasReused || object.status === 'creating') {
    // Marked at once, so that a delete which takes over from this rollback removes it too.
    puts.push(amend({ ...object, retired: true }, { undone: true }));
    return { task: 'remove', name: steps.delete, ...target };
  }
  if (hasActed) {
    const verb =
      change.verb === 'suspend' || change.verb === 'resume' ? OPPOSITE[change.verb] : 'update';
    return { task: 'revert', name: steps[verb], undoes: step.index, ...target };
  }
  if (object.held) puts.push({ ...object, held: false });
  return undefined;
}
