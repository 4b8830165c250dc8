import { followersOf, order, tryOrder, type GraphNode } from './order.js';

export interface Holder {
  name: string;
  needs: readonly { name: string; removeFirst?: boolean }[];
  /** Made before it by a trigger alone. Honoured unless that contradicts a need. */
  follows?: readonly string[];
  priority?: number;
}

/** Dependents first, but for needs that are removed first. Names outside `holders` are ignored. */
export function removalOrder(given: readonly Holder[]): GraphNode[] {
  const holders = withRemoveFirstOrdered(given);
  const { ordered, stuck } = tryOrder([...removalGraph(holders, () => true).values()]);
  if (stuck.length === 0) return ordered;

  // Leave out the triggers that may be on a cycle, then put back each one that closes none.
  const tangled = amongCycles(stuck);
  const isSafe = (name: string, followed: string) => !tangled.has(name) || !tangled.has(followed);
  const nodes = removalGraph(holders, isSafe);
  const tangledBefore = (name: string) =>
    nodes.get(name)?.after.filter((other) => tangled.has(other)) ?? [];
  for (const { name, follows = [] } of holders) {
    for (const followed of follows) {
      if (isSafe(name, followed) || reach([name], tangledBefore).has(followed)) continue;
      nodes.get(followed)?.after.push(name);
    }
  }
  return order(
    [...nodes.values()],
    'They could never be removed: check their removeFirst options.',
  );
}

/** A TXT record goes before its verification, but only after the verification's own dependents. */
function withRemoveFirstOrdered(holders: readonly Holder[]): readonly Holder[] {
  const early = new Map<string, string[]>();
  for (const { name, needs } of holders) {
    const names = needs.filter(({ removeFirst }) => removeFirst).map((need) => need.name);
    if (names.length > 0) early.set(name, names);
  }
  if (early.size === 0) return holders;
  return holders.map((holder) => {
    const beneath = holder.needs.flatMap(
      (need) => (!need.removeFirst && early.get(need.name)) || [],
    );
    return { ...holder, follows: [...(holder.follows ?? []), ...beneath] };
  });
}

function removalGraph(
  holders: readonly Holder[],
  honours: (name: string, followed: string) => boolean,
) {
  const nodes = new Map(
    holders.map(({ name, priority = 0 }) => [
      name,
      { name, priority: -priority, after: [] as string[] },
    ]),
  );
  for (const { name, needs, follows = [] } of holders) {
    for (const need of needs) {
      if (!nodes.has(need.name)) continue;
      if (need.removeFirst) nodes.get(name)?.after.push(need.name);
      else nodes.get(need.name)?.after.push(name);
    }
    for (const followed of follows) {
      if (honours(name, followed)) nodes.get(followed)?.after.push(name);
    }
  }
  return nodes;
}

/** The stuck nodes, less those that are merely behind a cycle: these can be ordered backwards. */
function amongCycles(stuck: readonly GraphNode[]): Set<string> {
  const names = new Set(stuck.map(({ name }) => name));
  const followers = followersOf(
    stuck.map(({ name, after }) => ({ name, after: after.filter((other) => names.has(other)) })),
  );
  const reversed = [...followers].map(([name, nodes]) => ({
    name,
    after: nodes.map((node) => node.name),
  }));
  return new Set(tryOrder(reversed).stuck.map(({ name }) => name));
}

/** `start`, and everything that `next` leads to from there. */
export function reach<Item>(
  start: Iterable<Item>,
  next: (item: Item) => Iterable<Item>,
): Set<Item> {
  const reached = new Set(start);
  for (const item of reached) for (const other of next(item)) reached.add(other);
  return reached;
}
