import type { Account, TreeNode } from '@provisio/engine';
import { tableLines, type Cell } from '../terminal/table.js';
import { bold, dim, printable, yellow, type Line } from '../terminal/text.js';
import { withBranches } from './branches.js';
import { statusSymbol, statusWord } from './status.js';

const below = (root: TreeNode) => [...withBranches(root.children, ({ children }) => children)];

/** The composite tree. Given an account's resources, it shows how each stands. */
export function treeLines(root: TreeNode, resources: Account['resources'] = {}): Line[] {
  const nodes = below(root);
  const parents = new Map(
    nodes.flatMap(([, parent]) => parent.children.map((child) => [child, parent.name] as const)),
  );
  const rows = nodes.map(([branch, node]): Cell[] => {
    if (node.kind !== 'resource') return [[dim(branch), bold(node.name)]];
    const held = resources[node.name];
    const others = node.needs.filter((name) => name !== parents.get(node));
    const notes = [
      others.length > 0 && `also needs ${others.join(', ')}`,
      held?.shared !== undefined && `shared as ${held.shared}`,
      held?.retained && 'retained',
      held?.reason,
    ];
    return [
      [dim(branch), held ? statusSymbol(held.status) : '', node.name],
      held && statusWord(held.status),
      held?.remoteId,
      dim(notes.filter(Boolean).join('; ')),
    ];
  });
  const notices = Object.entries(resources).flatMap(([name, { notice }]): Line[] =>
    notice ? [[yellow('! '), `${name}: ${notice}`]] : [],
  );
  return [[bold(root.name)], ...tableLines(rows), ...notices];
}

/** The graph as a Mermaid flowchart, with an arrow from each resource to those that need it. */
export function mermaidLines(root: TreeNode): Line[] {
  const nodes = [root, ...below(root).map(([, node]) => node)];
  const ids = new Map(nodes.map((node, position) => [node, `n${position}`]));
  const resources = new Map(
    nodes.filter(({ kind }) => kind === 'resource').map((node) => [node.name, node]),
  );
  const lines = ['flowchart TD'];
  for (const node of nodes) {
    const label = `"${asLabel(node.name)}"`;
    lines.push(`  ${ids.get(node)}${node.kind === 'resource' ? `[${label}]` : `([${label}])`}`);
  }
  for (const node of nodes) {
    const arrow = (from: TreeNode, to: TreeNode) =>
      lines.push(`  ${ids.get(from)} --> ${ids.get(to)}`);
    if (node.kind !== 'resource') for (const child of node.children) arrow(node, child);
    for (const need of node.needs.flatMap((name) => resources.get(name) ?? [])) arrow(need, node);
  }
  return lines.map((line) => [line]);
}

function asLabel(text: string): string {
  return printable(text).replace(/[^\p{L}\p{N} .@_-]/gu, (mark) => `#${mark.codePointAt(0)};`);
}
