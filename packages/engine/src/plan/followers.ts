// An update leaves what a trigger made alone, unless a parent of it is replaced.
import type { PlannedNeed, PlannedStep } from '../journal/events.js';
import { isCurrent, type Edge, type HeldObject } from '../journal/holdings.js';
import { bindingName } from '../wiring/wiring.js';
import type { PlanningContext } from './context.js';
import { itemsOf } from './inputs.js';

/** Adds to `steps` one for each triggered object that they leave out, by its stored edges. */
export function withFollowers(
  context: PlanningContext,
  steps: readonly PlannedStep[],
  task: 'converge' | 'repair',
): PlannedStep[] {
  const { objects, wiring } = context;
  const all = [...steps];
  const positions = new Map(steps.map(({ resource }, position) => [resource, position]));
  const seen = new Set(positions.keys());
  const add = (object: HeldObject | undefined): void => {
    if (!object || seen.has(object.name) || !canFollow(context, object)) return;
    seen.add(object.name);
    const needs = object.needs.flatMap(({ key, ...edge }): PlannedNeed[] => {
      const parent = objects.get(key);
      return parent ? [{ ...edge, name: parent.name }] : [];
    });
    for (const { name } of needs) add(objects.current(name));
    const step: PlannedStep = {
      task,
      name: wiring.bindingOf(object).steps.create,
      resource: object.name,
      after: [...new Set(needs.flatMap(({ name }) => positions.get(name) ?? []))],
      needs,
      follows: { failure: object.details.failure },
    };
    positions.set(object.name, all.push(step) - 1);
  };
  for (const object of objects.all) add(object);
  return all;
}

/** Whether a trigger made it, and the wiring can still say what it should be. */
function canFollow(context: PlanningContext, object: HeldObject): boolean {
  const { name, provider, kind, details } = object;
  if (!details.triggered || kind !== 'resource' || !isCurrent(object)) return false;
  const binding = context.wiring.provider(provider).bindings.get(bindingName(name));
  if (!binding || (details.listed && !binding.listed)) return false;
  if (!binding.host.each) return name === binding.name;
  return itemsOf(context, binding).has(name.slice(binding.name.length + 1, -1));
}

/** Whether the step only follows parents, and its object is there under the same ones. */
export function hasNothingToFollow(
  { objects }: PlanningContext,
  plan: PlannedStep,
  needs: readonly Edge[],
): boolean {
  const object = plan.follows && objects.current(plan.resource);
  if (!object || object.status === 'missing') return false;
  return needs.every(({ key }) => object.needs.some((edge) => edge.key === key));
}

/** A follower's mapping sees the failure that first triggered it. */
export function contextFor(context: PlanningContext, { follows }: PlannedStep): PlanningContext {
  return follows ? { ...context, failure: follows.failure } : context;
}
