// Asks core's resolver for an account's tree, and turns that into a stage's steps.
import { ProvisioError } from '@provisio/core';
import { resolve, type Reference, type WantedNode } from '@provisio/core/internal';
import type { PlannedStep, Task } from '../journal/events.js';
import { isCurrent, type ObjectRecord } from '../records/record.js';
import { providerOf } from '../wiring/address.js';
import { select, targetBindings, type Selected } from '../wiring/selection.js';
import type { RunContext } from './context.js';
import { askHost, itemsOf, sharedKeyOf } from './inputs.js';

const ONE_OBJECT = [undefined];

/** The objects that these resources come to for the account, parents first. */
export function treeOf(
  context: RunContext,
  selected: readonly Selected[],
  removed: ReadonlySet<string> = new Set(),
  held?: ReadonlySet<string>,
): WantedNode[] {
  const { wiring, account } = context;
  function keysOf(resource: string) {
    const binding = wiring.binding(resource);
    const { host } = binding;
    if (host.when && !askHost(binding, 'when', () => host.when?.({ account }))) return [];
    return host.each ? [...itemsOf(context, binding).keys()] : ONE_OBJECT;
  }
  const nodes = resolve(selected, { itemsOf: keysOf, removed }, held);

  const sharedKeys = new Set<string>();
  for (const { resource, item } of nodes) {
    const key = sharedKeyOf(context, wiring.binding(resource), item);
    if (key === undefined) continue;
    if (sharedKeys.has(`${resource} ${key}`)) {
      throw new ProvisioError(
        'invalid-input',
        `Two items of ${resource} have the same \`shared\` key.`,
      );
    }
    sharedKeys.add(`${resource} ${key}`);
  }
  return nodes;
}

/** Everything that the account should have today: what it asked for, and what it holds besides. */
export function wholeTreeOf(context: RunContext): WantedNode[] {
  const { wiring, edits, wanted, records } = context;
  const isDefined = (target: string) => {
    const provider = providerOf(target);
    if (!wiring.providers.has(provider)) return false;
    const { bindings, steps } = wiring.provider(provider);
    return target === provider || bindings.has(target) || steps.has(target);
  };
  // A provider stands for all its resources when none is listed, but not because the last one left.
  const wasListed = (target: string) =>
    records.all.some(({ provider, listed }) => provider === target && listed);
  const targets = wanted.targets
    .filter(isDefined)
    .flatMap((target) =>
      targetBindings(wiring, target).filter(({ listed }) => listed || !wasListed(target)),
    );

  const inUse = records.all.filter((record) => isCurrent(record) && !record.trigger);
  const stillWired = inUse.filter(
    (record) => isDefined(record.resource) && !hasLeftConfig(context, record),
  );
  const held = new Set(stillWired.map(({ resource }) => wiring.binding(resource)));
  const selected = select(wiring, edits, targets, { held });
  return treeOf(
    context,
    selected,
    new Set(wanted.removed),
    new Set(inUse.map(({ resource }) => resource)),
  );
}

export function hasLeftConfig({ wiring }: RunContext, record: ObjectRecord): boolean {
  return record.listed && !wiring.bindingOf(record).listed;
}

/** A step for each node, after those of its parents and its triggers that are among them. */
export function stepsFor(
  { wiring }: RunContext,
  nodes: readonly WantedNode[],
  task: Task,
): PlannedStep[] {
  const positions = new Map(nodes.map(({ name }, position) => [name, position]));
  const positionsOf = (names: string[]) => names.flatMap((name) => positions.get(name) ?? []);
  return nodes.map(({ name, resource, needs, reason, priority, ...node }) => {
    const triggeredBy = positionsOf(node.triggeredBy);
    const after = [...new Set([...positionsOf(needs.map((need) => need.name)), ...triggeredBy])];
    const step: PlannedStep = {
      task,
      name: wiring.binding(resource).steps.create,
      resource: name,
      after,
    };
    if (needs.length > 0) step.needs = needs;
    if (reason === 'trigger') step.triggeredBy = triggeredBy;
    if (priority !== 0) step.priority = priority;
    return step;
  });
}

/** Adds a step, by its stored edges, for each object that a trigger made and `steps` leave out. */
export function withFollowers(
  context: RunContext,
  steps: readonly PlannedStep[],
  task: Task,
): PlannedStep[] {
  const { records, wiring } = context;
  const all = [...steps];
  const positions = new Map(steps.map(({ resource }, position) => [resource, position]));
  const seen = new Set(positions.keys());
  const add = (record: ObjectRecord | undefined): void => {
    if (!record || seen.has(record.name) || !canFollow(context, record)) return;
    seen.add(record.name);
    const needs = record.needs.flatMap(({ key, ...edge }): Reference[] => {
      const parent = records.get(key);
      return parent ? [{ ...edge, name: parent.name }] : [];
    });
    for (const { name } of needs) add(records.current(name));
    const after = [...new Set(needs.flatMap(({ name }) => positions.get(name) ?? []))];
    positions.set(record.name, all.length);
    const name = wiring.bindingOf(record).steps.create;
    all.push({ task, name, resource: record.name, after, needs, follows: record.trigger });
  };
  for (const record of records.all) add(record);
  return all;
}

/** Whether a trigger made it, and the wiring can still say what it should be. */
function canFollow(context: RunContext, record: ObjectRecord): boolean {
  if (!record.trigger || record.kind !== 'resource' || !isCurrent(record)) return false;
  const binding = context.wiring.provider(record.provider).bindings.get(record.resource);
  if (!binding || hasLeftConfig(context, record)) return false;
  if (record.item === undefined) return !binding.host.each;
  return itemsOf(context, binding).has(record.item);
}
