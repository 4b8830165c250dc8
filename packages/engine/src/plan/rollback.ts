import { removalOrder } from '@provisio/core/internal';
import type { PlannedStep } from '../journal/events.js';
import { amend, type HeldObject } from '../journal/holdings.js';
import type { StepProgress } from '../journal/progress.js';
import type { PlanningContext } from './context.js';
import { nearestKept, toSteps, type StagePlan } from './stage-plan.js';

export const OPPOSITE = { suspend: 'resume', resume: 'suspend', update: 'update' } as const;

/** Undoes what these steps did or may have done, in the opposite order. */
export function planRollback(context: PlanningContext, applied: StepProgress[]): StagePlan {
  const puts: HeldObject[] = [];
  const undoing = new Map<StepProgress, Omit<PlannedStep, 'after'>>();
  for (const step of applied) {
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
  if (change.verb === 'create' || hasJoined || object.status === 'creating') {
    // Marked at once, so that a delete which takes over from this rollback removes it too.
    puts.push(amend({ ...object, retired: true }, { undone: true }));
    return { task: 'remove', name: steps.delete, ...target };
  }
  if (step.status === 'done' || step.unknownAt !== undefined) {
    const verb =
      change.verb === 'suspend' || change.verb === 'resume' ? OPPOSITE[change.verb] : 'update';
    return { task: 'revert', name: steps[verb], undoes: step.index, ...target };
  }
  if (object.held) puts.push({ ...object, held: false });
  return undefined;
}
