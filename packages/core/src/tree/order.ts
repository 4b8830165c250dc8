import { ProvisioError } from '../errors.js';
import { unknownName } from './unknown-name.js';

export interface GraphNode {
  name: string;
  /** The names that come before it. */
  after: readonly string[];
  priority?: number;
}

const byPriority = (a: GraphNode, b: GraphNode) => (b.priority ?? 0) - (a.priority ?? 0);

/** Each node's name, with the nodes that come straight after it. Unknown names are refused. */
export function followersOf<Node extends GraphNode>(nodes: readonly Node[]): Map<string, Node[]> {
  const followers = new Map<string, Node[]>();
  for (const { name } of nodes) {
    if (followers.has(name)) {
      throw new ProvisioError('invalid-config', `Two resources are named ${JSON.stringify(name)}.`);
    }
    followers.set(name, []);
  }
  for (const node of nodes) {
    for (const name of node.after) {
      const list = followers.get(name);
      if (!list) throw unknownName('resource', name, followers.keys(), `needed by ${node.name}`);
      list.push(node);
    }
  }
  return followers;
}

/** As many nodes as can be ordered, and the rest: those on a cycle or behind one. */
export function tryOrder<Node extends GraphNode>(nodes: readonly Node[]) {
  const followers = followersOf(nodes);
  const waiting = new Map(nodes.map((node) => [node, node.after.length]));
  const ordered: Node[] = [];
  let level = nodes.filter((node) => node.after.length === 0);
  while (level.length > 0) {
    const next: Node[] = [];
    for (const node of level.sort(byPriority)) {
      ordered.push(node);
      waiting.delete(node);
      for (const follower of followers.get(node.name) ?? []) {
        const left = (waiting.get(follower) ?? 0) - 1;
        waiting.set(follower, left);
        if (left === 0) next.push(follower);
      }
    }
    level = next;
  }
  return { ordered, stuck: [...waiting.keys()] };
}

/** Parents first, siblings by priority. A cycle is refused with its path. No recursion. */
export function order<Node extends GraphNode>(nodes: readonly Node[], advice = ''): Node[] {
  const { ordered, stuck } = tryOrder(nodes);
  if (stuck.length === 0) return ordered;
  const path = cycleAmong(stuck).join(' → ');
  throw new ProvisioError(
    'cycle',
    `These wait for each other in a cycle: ${path}. ${advice}`.trim(),
  );
}

// Every stuck node waits for another stuck node, so following them must come round.
function cycleAmong(stuck: readonly GraphNode[]): string[] {
  const byName = new Map(stuck.map((node) => [node.name, node]));
  const walked = new Set<string>();
  let name = stuck[0]?.name ?? '';
  while (!walked.has(name)) {
    walked.add(name);
    name = byName.get(name)?.after.find((parent) => byName.has(parent)) ?? name;
  }
  const path = [...walked];
  return [...path.slice(path.indexOf(name)), name];
}

/** For each of `items`, its nearest ancestors among those that are `kept`. Parents must come first. */
export function nearestKept<Item>(
  items: readonly Item[],
  parentsOf: (item: Item) => readonly Item[],
  isKept: (item: Item) => boolean,
): (item: Item) => Item[] {
  const nearest = new Map<Item, Item[]>();
  const nearestOf = (item: Item) => nearest.get(item) ?? [];
  const orItself = (parent: Item) => (isKept(parent) ? [parent] : nearestOf(parent));
  for (const item of items) nearest.set(item, [...new Set(parentsOf(item).flatMap(orItself))]);
  return nearestOf;
}
