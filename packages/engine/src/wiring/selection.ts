import { ProvisioError, type Triggers } from '@provisio/core';
import { order, reach, removalOrder, type WiredResource } from '@provisio/core/internal';
import type { Binding } from './binding.js';
import type { Wiring } from './wiring.js';

/** The triggers that were changed in `provider_steps`, by step. */
export type Edits = Readonly<Record<string, Required<Triggers>>>;

export interface Selected extends WiredResource {
  binding: Binding;
  triggeredBy: string[];
  after: string[];
}

export interface SelectOptions {
  /** Resources to add with what they need, but not with what they trigger. */
  held?: Iterable<Binding>;
  followsTriggersOf?(binding: Binding): boolean;
}

export function triggersOf(wiring: Wiring, edits: Edits, step: string): Required<Triggers> {
  return edits[step] ?? wiring.step(step).triggers;
}

/** The binding that a target or a trigger names. Only steps that make something can be started. */
export function startedBy(wiring: Wiring, step: string, where: string): Binding {
  const { binding, verb } = wiring.step(step, where);
  if (verb === 'create') return binding;
  throw new ProvisioError(
    'invalid-config',
    `${step} cannot be started on its own (${where}). Only a create step or an action can: rollback and deletion are automatic.`,
  );
}

/** A step, a resource, or a provider: those of its resources that the config lists, or else all. */
export function targetBindings(wiring: Wiring, target: string): Binding[] {
  if (target.includes('::')) return [startedBy(wiring, target, 'the target')];
  if (target.includes('.')) return [wiring.binding(target, 'the target')];
  const bindings = [...wiring.provider(target, 'the target').bindings.values()];
  const resources = bindings.filter(({ kind }) => kind === 'resource');
  const listed = resources.filter((binding) => binding.listed);
  return listed.length > 0 ? listed : resources.filter(({ resource }) => !resource.optIn);
}

/** The targets, what they need and what they trigger, parents first. */
export function select(
  wiring: Wiring,
  edits: Edits,
  targets: readonly Binding[],
  { held = [], followsTriggersOf = () => true }: SelectOptions = {},
): Selected[] {
  const selected = new Map<string, Selected>();
  const expanded = new Set<Selected>();

  function add(binding: Binding, origin: Selected['origin']): Selected {
    const { name, priority, needs, host } = binding;
    const isList = host.each !== undefined;
    const fresh = { name, binding, origin, isList, needs, triggeredBy: [], after: [], priority };
    const node = selected.get(name) ?? fresh;
    selected.set(name, node);
    return node;
  }

  function expand(origin: Selected['origin']): void {
    for (const node of selected.values()) {
      if (expanded.has(node)) continue;
      expanded.add(node);
      const { binding } = node;
      for (const need of binding.needs) {
        const parent = wiring.binding(need.resource, `needed by ${binding.name}`);
        checkSharing(binding, parent);
        node.after.push(add(parent, origin).name);
      }
      if (origin === 'held' || !followsTriggersOf(binding)) continue;
      const step = binding.steps.create;
      for (const name of triggersOf(wiring, edits, step).onSuccess) {
        const next = add(startedBy(wiring, name, `triggered by ${step}`), origin);
        next.after.push(node.name);
        next.triggeredBy.push(node.name);
      }
    }
  }

  for (const target of targets) add(target, 'target');
  expand('reached');
  for (const binding of held) add(binding, 'held');
  expand('held');

  const ordered = order(
    [...selected.values()],
    'A trigger cannot lead to what its step needs. Where two objects need each other, create both and link them with a third resource.',
  );
  checkRemovable(ordered);
  return ordered;
}

function checkSharing(binding: Binding, parent: Binding): void {
  if (binding.host.shared && !parent.host.shared) {
    throw new ProvisioError(
      'invalid-config',
      `${binding.name} is shared, so it cannot need ${parent.name}, which goes with one account. Share that too.`,
    );
  }
}

function checkRemovable(selected: Selected[]): void {
  if (!selected.some(({ binding }) => binding.needs.some((need) => need.removeFirst))) return;
  removalOrder(
    selected.map(({ name, binding }) => ({
      name,
      needs: binding.needs.map(({ resource, removeFirst }) => ({ name: resource, removeFirst })),
    })),
  );
}

/** Every provider that these bindings' steps may call on, through any trigger. Checks the names. */
export function providersBehind(
  wiring: Wiring,
  edits: Edits,
  bindings: Iterable<Binding>,
): string[] {
  const reached = reach(bindings, (binding) => {
    const needed = binding.needs.map((need) =>
      wiring.binding(need.resource, `needed by ${binding.name}`),
    );
    const { steps } = wiring.provider(binding.provider.name);
    const triggered = [...new Set(Object.values(binding.steps))]
      .filter((step) => steps.has(step))
      .flatMap((step) => {
        const { onSuccess, onFailure } = triggersOf(wiring, edits, step);
        return [...onSuccess, ...onFailure].map((name) =>
          startedBy(wiring, name, `triggered by ${step}`),
        );
      });
    return [...needed, ...triggered];
  });
  return [...new Set([...reached].map(({ provider }) => provider.name))];
}
