// What an account should have, why, and in which order. Runs walk the nodes that this gives.
import { ProvisioError } from '../errors.js';
import { reach } from './removal.js';

export const MOST_OBJECTS_IN_AN_ACCOUNT = 20_000;

export interface WiredNeed {
  alias: string;
  resource: string;
  optional?: boolean;
  all?: boolean;
  removeFirst?: boolean;
}

/** A resource and its edges, before any account is looked at. */
export interface WiredResource {
  name: string;
  priority: number;
  /** `held`: no target leads to it, and it is here because the account has it or what needs it. */
  origin: 'target' | 'reached' | 'held';
  /** It has `each`. */
  isList: boolean;
  needs: readonly WiredNeed[];
  /** The resources whose success triggers it. */
  triggeredBy: readonly string[];
}

export interface AccountWishes {
  /** The keys of a list's items, `[undefined]` for a single object, and none if `when` is false. */
  itemsOf(resource: string): readonly (string | undefined)[];
  /** Objects and resources that were deleted on request. */
  removed: ReadonlySet<string>;
}

/** `kept`: nothing asks for it any more, and nothing that removes objects has happened either. */
export type Reason = 'target' | 'need' | 'kept' | 'trigger';

export interface Reference {
  alias: string;
  /** The object that is needed. */
  name: string;
  /** Set when the alias stands for all the objects of a list. */
  item?: string;
  removeFirst?: boolean;
  optional?: boolean;
}

/** One object that the account should have. */
export interface WantedNode {
  /** `crm.contact`, or `crm.seat[sales]` in a list. */
  name: string;
  resource: string;
  item: string | undefined;
  priority: number;
  reason: Reason;
  needs: Reference[];
  /** The objects whose success triggers it. */
  triggeredBy: string[];
}

type Candidates = Map<string, Map<string | undefined, WantedNode>>;

/**
 * The wanted objects, parents first, which is how `wiring` must be ordered too. `held` names the
 * resources that the account has objects of, and that are to be kept where they may be.
 */
export function resolve(
  wiring: readonly WiredResource[],
  account: AccountWishes,
  held: ReadonlySet<string> = new Set(),
): WantedNode[] {
  const candidates = candidatesOf(wiring, account);
  const objectsOf = (resource: string) => [...(candidates.get(resource)?.values() ?? [])];
  const all = wiring.flatMap(({ name }) => objectsOf(name));
  const byName = new Map(all.map((node) => [node.name, node]));
  const parentsOf = ({ needs }: WantedNode) => needs.flatMap(({ name }) => byName.get(name) ?? []);
  const triggered = new Map(wiring.map(({ name }) => [name, [] as string[]]));
  for (const { name, triggeredBy } of wiring) {
    for (const source of triggeredBy) triggered.get(source)?.push(name);
  }

  const targets = wiring.filter(({ origin }) => origin === 'target').map(({ name }) => name);
  const kept = keptOf(wiring, account, held);
  const wanted = reach([...targets, ...kept].flatMap(objectsOf), (node) => [
    ...parentsOf(node),
    ...(triggered.get(node.resource) ?? []).flatMap(objectsOf),
  ]);

  // A stronger reason overwrites a weaker one.
  for (const node of kept.flatMap(objectsOf)) node.reason = 'kept';
  for (const node of [...wanted].flatMap(parentsOf)) node.reason = 'need';
  for (const node of targets.flatMap(objectsOf)) node.reason = 'target';
  for (const { name, triggeredBy } of wiring) {
    const sources = triggeredBy.flatMap(objectsOf).filter((source) => wanted.has(source));
    const names = sources.map((source) => source.name);
    for (const node of objectsOf(name)) node.triggeredBy = names;
  }
  return all.filter((node) => wanted.has(node));
}

/**
 * An object goes when its `when` or `each` drops it, or along with the one step that triggers it.
 * Losing its dependents, an edited trigger, or a requested delete of its trigger never removes it.
 */
function keptOf(
  wiring: readonly WiredResource[],
  { removed }: AccountWishes,
  held: ReadonlySet<string>,
): string[] {
  const needed = new Set(wiring.flatMap(({ needs }) => needs.map(({ resource }) => resource)));
  const deleted = new Set([...removed].map((name) => name.replace(/\[.*/s, '')));
  for (const { name, needs, triggeredBy } of wiring) {
    const sources = [...triggeredBy, ...needs.map(({ resource }) => resource)];
    // It was never made, because what leads to it had been deleted.
    if (!held.has(name) && sources.some((source) => deleted.has(source))) deleted.add(name);
  }
  const stays = ({ name, origin, triggeredBy }: WiredResource) =>
    origin === 'held' || needed.has(name) || triggeredBy.some((source) => deleted.has(source));
  return wiring.filter((each) => held.has(each.name) && stays(each)).map(({ name }) => name);
}

/** Every object that the account's input allows and whose needs can be met. */
function candidatesOf(wiring: readonly WiredResource[], account: AccountWishes): Candidates {
  const candidates: Candidates = new Map();
  const lists = new Set(wiring.filter(({ isList }) => isList).map(({ name }) => name));
  let count = 0;

  /** Undefined when the need cannot be met. */
  function referencesOf(need: WiredNeed, dependent: string, item: string | undefined) {
    const { alias, resource, optional, removeFirst } = need;
    const parents = candidates.get(resource) ?? new Map<string | undefined, WantedNode>();
    const isList = lists.has(resource);
    if (isList && (item === undefined || need.all)) {
      const all = [...parents.values()];
      return all.map(({ name, item }) => ({ alias, name, item, removeFirst, optional }));
    }
    const parent = parents.get(isList ? item : undefined);
    if (parent) return [{ alias, name: parent.name, removeFirst, optional }];
    if (optional) return [];
    if (parents.size === 0 || account.itemsOf(resource).includes(item)) return undefined;
    throw new ProvisioError(
      'invalid-input',
      `${dependent} needs ${resource}[${item}], but ${resource} has no item with that key. To need all of its items, set \`all: true\`.`,
    );
  }

  for (const { name: resource, priority, needs: wired } of wiring) {
    const nodes = new Map<string | undefined, WantedNode>();
    candidates.set(resource, nodes);
    for (const item of account.removed.has(resource) ? [] : account.itemsOf(resource)) {
      const name = item === undefined ? resource : `${resource}[${item}]`;
      const references = wired.map((need) => referencesOf(need, name, item));
      if (account.removed.has(name) || !references.every((each) => each !== undefined)) continue;
      if (++count > MOST_OBJECTS_IN_AN_ACCOUNT) {
        const message = `An account can have ${MOST_OBJECTS_IN_AN_ACCOUNT} resources at most, and ${resource} takes it past that.`;
        throw new ProvisioError('limit-exceeded', message);
      }
      const needs = references.flat();
      nodes.set(item, {
        name,
        resource,
        item,
        priority,
        reason: 'trigger',
        needs,
        triggeredBy: [],
      });
    }
  }
  return candidates;
}
