import { order, type GraphNode } from './order.js';
import type { Reason } from './resolve.js';

/** A node of the composite tree: the account, a provider, or a resource. */
export interface TreeNode {
  kind: 'account' | 'provider' | 'resource';
  name: string;
  reason?: Reason;
  /** Everything that it needs. A node with several parents stands once, beneath the last made. */
  needs: readonly string[];
  /** How many resources need it. It can go only when they have. */
  references: number;
  children: TreeNode[];
}

/** Account → providers → resources, each with its dependents beneath it. */
export function composeTree(
  account: string,
  resources: readonly (GraphNode & { provider: string; reason?: Reason })[],
): TreeNode {
  const root = node('account', account);
  const providers = new Map<string, TreeNode>();
  const placed = new Map<string, { node: TreeNode; position: number }>();

  const providerNode = (name: string) => {
    let provider = providers.get(name);
    if (!provider) {
      provider = node('provider', name);
      providers.set(name, provider);
      root.children.push(provider);
    }
    return provider;
  };

  for (const resource of order(resources)) {
    const child = node('resource', resource.name, [...new Set(resource.after)]);
    if (resource.reason) child.reason = resource.reason;
    let last: { node: TreeNode; position: number } | undefined;
    for (const name of child.needs) {
      const parent = placed.get(name);
      if (!parent) continue;
      parent.node.references += 1;
      if (!last || parent.position > last.position) last = parent;
    }
    (last?.node ?? providerNode(resource.provider)).children.push(child);
    placed.set(resource.name, { node: child, position: placed.size });
  }
  return root;
}

function node(kind: TreeNode['kind'], name: string, needs: string[] = []): TreeNode {
  return { kind, name, needs, references: 0, children: [] };
}
