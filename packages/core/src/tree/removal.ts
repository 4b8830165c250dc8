import { order, tryOrder, type GraphNode } from './order.js';

export interface Holder {
  name: string;
  needs: readonly { name: string; removeFirst?: boolean }[];
  /** Made before it by a trigger alone. Honoured unless that contradicts a need. */
  follows?: readonly string[];
  priority?: number;
}

/** Dependents first, but for needs that are removed first. Names outside `holders` are ignored. */
export function removalOrder(holders: readonly Holder[]): GraphNode[] {
  const build = (followed: (holder: Holder) => readonly string[]) => {
    const nodes = new Map(
      holders.map(({ name, priority = 0 }) => [
        name,
        { name, priority: -priority, after: [] as string[] },
      ]),
    );
    for (const holder of holders) {
      for (const need of holder.needs) {
        if (!nodes.has(need.name)) continue;
        if (need.removeFirst) nodes.get(holder.name)?.after.push(need.name);
        else nodes.get(need.name)?.after.push(holder.name);
      }
      for (const name of followed(holder)) nodes.get(name)?.after.push(holder.name);
    }
    return [...nodes.values()];
  };

  const { ordered, stuck } = tryOrder(build((holder) => holder.follows ?? []));
  if (stuck.length === 0) return ordered;
  const tangled = new Set(stuck.map((node) => node.name));
  return order(
    build((holder) => (tangled.has(holder.name) ? [] : (holder.follows ?? []))),
    'They could never be removed: check their removeFirst options.',
  );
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
