/** Walks a forest parents first, giving each node the lines that lead to it. */
export function* withBranches<Node>(
  nodes: readonly Node[],
  childrenOf: (node: Node) => readonly Node[],
  indent = '',
): Generator<[branch: string, node: Node]> {
  for (const [position, node] of nodes.entries()) {
    const isLast = position === nodes.length - 1;
    yield [indent + (isLast ? '└─ ' : '├─ '), node];
    yield* withBranches(childrenOf(node), childrenOf, indent + (isLast ? '   ' : '│  '));
  }
}
