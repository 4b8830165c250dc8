import { order } from '@provisio/core/internal';
import type { PlannedStep } from '../journal/events.js';
import { isCurrent, type HeldObject } from '../journal/holdings.js';
import type { Binding } from '../wiring/binding.js';
import type { PlanningContext } from './context.js';
import { nearestKept, toSteps } from './stage-plan.js';

/** Suspends dependents first; resumes parents first. */
export function planSuspension(
  { objects, wiring }: PlanningContext,
  task: 'suspend' | 'resume',
): PlannedStep[] {
  const current = objects.all.filter(isCurrent);
  const keys = new Set(current.map(({ key }) => key));
  const parentsOf = ({ needs }: HeldObject) =>
    needs.flatMap(({ key }) => (keys.has(key) && objects.get(key)) || []);
  const parentsFirst = order(
    current.map((object) => ({
      name: object.key,
      after: parentsOf(object).map(({ key }) => key),
      object,
    })),
  ).map(({ object }) => object);

  const isAffected = ({ kind, status }: HeldObject) =>
    kind === 'resource' && status === (task === 'suspend' ? 'active' : 'suspended');
  const parents = nearestKept(parentsFirst, parentsOf, isAffected);
  const affected = parentsFirst.filter(isAffected);
  const nodes = new Map(affected.map(({ key }) => [key, { name: key, after: [] as string[] }]));
  for (const object of affected) {
    for (const parent of parents.get(object) ?? []) {
      if (task === 'resume') nodes.get(object.key)?.after.push(parent.key);
      else nodes.get(parent.key)?.after.push(object.key);
    }
  }
  return toSteps(order([...nodes.values()]), (key) => {
    const object = objects.get(key) as HeldObject;
    return { task, name: wiring.bindingOf(object).steps[task], resource: object.name, key };
  });
}

export function whyNotSuspendable(object: HeldObject, binding: Binding): string | undefined {
  if (object.sharedKey !== undefined) return 'It is shared with other accounts.';
  if (object.details.borrowed) return "It is someone else's.";
  return binding.resource.suspend ? undefined : `${binding.name} has no suspend method.`;
}
