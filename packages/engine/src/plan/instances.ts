import { ProvisioError } from '@provisio/core';
import { reach } from '@provisio/core/internal';
import type { PlannedNeed, PlannedStep, Task } from '../journal/events.js';
import type { Binding, Need } from '../wiring/binding.js';
import type { Selected } from '../wiring/selection.js';
import type { PlanningContext } from './context.js';
import { askHost, itemsOf, sharedKeyOf } from './inputs.js';

export const MOST_OBJECTS_IN_AN_ACCOUNT = 20_000;

/** One object that the account should have. */
interface Instance {
  name: string;
  node: Selected;
  item: string | undefined;
  needs: PlannedNeed[];
}

/** Turns selected resources into steps for one account, applying `when` and `each`. */
export function planInstances(
  context: PlanningContext,
  selected: readonly Selected[],
  task: Task,
  excluded: ReadonlySet<string> = new Set(),
): PlannedStep[] {
  const possible = new Map<string, Instance>();
  const byBinding = new Map<string, Instance[]>();
  for (const node of selected) {
    const instances = excluded.has(node.name)
      ? []
      : instancesOf(context, node, possible, byBinding);
    const kept = instances.filter(({ name }) => !excluded.has(name));
    byBinding.set(node.name, kept);
    for (const instance of kept) possible.set(instance.name, instance);
    if (possible.size > MOST_OBJECTS_IN_AN_ACCOUNT) {
      const message = `An account can have ${MOST_OBJECTS_IN_AN_ACCOUNT} resources at most, and ${node.name} takes it past that.`;
      throw new ProvisioError('limit-exceeded', message);
    }
  }

  const of = (name: string) => byBinding.get(name) ?? [];
  const needed = new Set<string>();
  const roots = selected.flatMap((node) => (node.root ? of(node.name) : []));
  const wanted = reach(roots, ({ needs, node }) => [
    ...needs.map(({ name }) => (needed.add(name), possible.get(name) as Instance)),
    ...node.triggers.flatMap(of),
  ]);

  const positions = new Map<string, number>();
  const at = (names: { name: string }[]) => names.flatMap(({ name }) => positions.get(name) ?? []);
  const steps: PlannedStep[] = [];
  for (const instance of possible.values()) {
    if (!wanted.has(instance)) continue;
    const { name, node, needs } = instance;
    const triggeredBy = at(node.triggeredBy.flatMap(of));
    const after = [...new Set([...at(needs), ...triggeredBy])];
    const step: PlannedStep = { task, name: node.binding.steps.create, resource: name, after };
    if (needs.length > 0) step.needs = needs;
    if (!node.root && !needed.has(name)) step.triggeredBy = triggeredBy;
    if (node.priority !== 0) step.priority = node.priority;
    positions.set(name, steps.push(step) - 1);
  }
  return steps;
}

const sameForAll = new WeakMap<readonly Selected[], PlannedStep[]>();

/** A create's steps. Where no account can change them, runs share one list, which is never changed. */
export function planCreation(context: PlanningContext, selected: readonly Selected[]) {
  const known = sameForAll.get(selected);
  if (known) return known;
  const steps = planInstances(context, selected, 'ensure');
  const varies = selected.some(({ binding: { host } }) => host.when ?? host.each ?? host.shared);
  if (!varies) sameForAll.set(selected, steps);
  return steps;
}

function instancesOf(
  context: PlanningContext,
  node: Selected,
  possible: Map<string, Instance>,
  byBinding: Map<string, Instance[]>,
): Instance[] {
  const { binding } = node;
  const { account, wiring } = context;
  const { host } = binding;
  if (host.when && !askHost(binding, 'when', () => host.when?.({ account }))) return [];

  const resolve = (need: Need, item: string | undefined): PlannedNeed[] | undefined => {
    const { alias, removeFirst, optional, resource } = need;
    const parent = wiring.binding(resource);
    if (parent.host.each && (item === undefined || need.all)) {
      const all = byBinding.get(resource) ?? [];
      return all.map(({ name, item }) => ({ alias, name, item, removeFirst, optional }));
    }
    const name = parent.host.each ? `${resource}[${item}]` : resource;
    if (possible.has(name)) return [{ alias, name, removeFirst, optional }];
    if (optional) return [];
    const siblings = parent.host.each ? byBinding.get(resource) : undefined;
    if (siblings?.length && !itemsOf(context, parent).has(item ?? '')) {
      const message = `${binding.name}[${item}] needs ${name}, but ${resource} has no item with that key. To need all of its items, set \`all: true\`.`;
      throw new ProvisioError('invalid-input', message);
    }
    return undefined;
  };

  const instances: Instance[] = [];
  for (const item of host.each ? itemsOf(context, binding).keys() : [undefined]) {
    const needs = binding.needs.map((need) => resolve(need, item));
    if (!needs.every((each) => each !== undefined)) continue;
    const name = item === undefined ? binding.name : `${binding.name}[${item}]`;
    instances.push({ name, node, item, needs: needs.flat() });
  }
  checkSharedKeys(context, binding, instances);
  return instances;
}

function checkSharedKeys(context: PlanningContext, binding: Binding, instances: Instance[]): void {
  if (!binding.host.shared) return;
  const keys = new Set(instances.map(({ name }) => sharedKeyOf(context, binding, name)));
  if (keys.size < instances.length) {
    const message = `Two items of ${binding.name} have the same \`shared\` key.`;
    throw new ProvisioError('invalid-input', message);
  }
}
