import { reach, removalOrder, unknownName } from '@provisio/core/internal';
import type { HeldObject, Holdings } from '../journal/holdings.js';
import { whyUndeletable, type Binding, type RemovalMethod } from '../wiring/binding.js';
import { bindingName } from '../wiring/wiring.js';
import type { PlanningContext } from './context.js';
import { toSteps, type StagePlan } from './stage-plan.js';

const isSetAside = ({ status }: HeldObject) => status === 'left-behind' || status === 'abandoned';

/** Removes these objects by their stored edges, dependents first. */
export function planRemoval({ wiring }: PlanningContext, doomed: readonly HeldObject[]): StagePlan {
  const byKey = new Map(doomed.map((object) => [object.key, object]));
  const ordered = removalOrder(
    doomed.map((object) => ({
      name: object.key,
      needs: object.needs.map(({ key, removeFirst }) => ({ name: key, removeFirst })),
      priority: wiring.bindingOf(object).priority,
    })),
  );
  const steps = toSteps(ordered, (key) => {
    const object = byKey.get(key) as HeldObject;
    return {
      task: 'remove',
      name: wiring.bindingOf(object).steps.delete,
      resource: object.name,
      key,
    };
  });
  const puts = doomed
    .filter(({ retired }) => !retired)
    .map((object) => ({ ...object, retired: true }));
  return { stage: 'cleanup', steps, puts };
}

/** Of the objects that are to go, those that nothing which stays still needs. */
export function unreferenced({ objects }: PlanningContext, going: ReadonlySet<HeldObject>) {
  const staying = objects.all.filter((object) => !going.has(object) && !isSetAside(object));
  const needed = reach(staying, ({ needs }) => needs.flatMap(({ key }) => objects.get(key) ?? []));
  return [...going].filter((object) => !needed.has(object));
}

/** The objects that a delete's target names: an object, a resource, a step or a provider. */
export function targetedObjects(
  { wiring, objects }: PlanningContext,
  target: string,
): HeldObject[] {
  const name = target.includes('::') ? wiring.step(target, 'the target').binding.name : target;
  const found = objects.all.filter((object) =>
    [object.name, bindingName(object.name), object.provider].includes(name),
  );
  if (found.length > 0) return found;
  // Nothing to delete is fine, but a mistyped name is not.
  if (!name.includes('.')) wiring.provider(name, 'the target');
  else if (!wiring.binding(bindingName(name), 'the target').host.each && name.includes('[')) {
    throw unknownName('resource', name, [bindingName(name)], 'the target');
  }
  return [];
}

/** These objects, what depends on them, and what has to be removed before any of those. */
export function withDependents({ objects }: PlanningContext, start: HeldObject[]): Set<HeldObject> {
  const dependents = new Map<string, HeldObject[]>();
  for (const object of objects.all) {
    for (const { key } of object.needs) {
      if (!dependents.get(key)?.push(object)) dependents.set(key, [object]);
    }
  }
  return reach(start, (object) => [
    ...(dependents.get(object.key) ?? []),
    ...objects.removedBefore(object),
  ]);
}

export type Disposal =
  /** Drop our record, and make no call. */
  { do: 'forget'; leftBehind?: string } | { do: 'leave'; leftBehind: string } | { do: 'delete' };

/** What removing an object comes to. */
export function disposalOf(
  object: HeldObject,
  binding: Binding,
  objects: Holdings,
  method: RemovalMethod = 'delete',
): Disposal {
  const { undone, borrowed, retain, reason, stranded } = object.details;
  if (object.status === 'abandoned')
    return { do: 'leave', leftBehind: reason ?? 'It was abandoned.' };
  if (object.status === 'creating' || borrowed || objects.heirOf(object)) return { do: 'forget' };
  // One read said that it is missing, so the delete is sent, unless it could hit a successor.
  const mayBeSucceeded = object.sharedKey !== undefined || objects.current(object.name);
  const obstacle = whyUndeletable(binding, method);
  const isDeletable = !retain && !binding.host.retain && obstacle === undefined;
  const isMissing = object.status === 'missing' && !stranded;
  if (isMissing && (mayBeSucceeded || !isDeletable)) return { do: 'forget' };
  if (binding.kind === 'action' && !(undone && binding.resource.delete)) return { do: 'forget' };
  if (retain || binding.host.retain) {
    // A rollback keeps the record, or the next attempt would make a twin.
    const leftBehind = 'It is retained: Provisio never deletes it.';
    return { do: undone || object.sharedKey !== undefined ? 'leave' : 'forget', leftBehind };
  }
  return obstacle === undefined ? { do: 'delete' } : { do: 'leave', leftBehind: obstacle };
}
