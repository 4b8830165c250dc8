import { ProvisioError } from '@provisio/core';
import type { PlannedStep } from '../journal/events.js';
import type { Edge, HeldObject, Holdings } from '../journal/holdings.js';
import type { Binding } from '../wiring/binding.js';
import { consequencesOf, inOneText } from './consequences.js';
import { changedFields, isSame } from './values.js';

/** What the wiring says that an object should be. */
export interface Desired {
  name: string;
  input: unknown;
  needs: Edge[];
  sharedKey: string | undefined;
}

export type Decision =
  | { do: 'nothing' }
  /** `stranded` is the shared object that it replaces, under the same key, for every account. */
  | { do: 'create'; replaces?: HeldObject; deleteFirst?: boolean; stranded?: HeldObject }
  /** `record` makes no call. */
  | { do: 'update' | 'record'; object: HeldObject; replaces?: HeldObject };

/** The step's edges to the objects that it needs, or the name of one that is not there. */
export function edgesOf(plan: PlannedStep, objects: Holdings): Edge[] | { lacks: string } {
  const edges: Edge[] = [];
  for (const { alias, name, item, removeFirst, optional } of plan.needs ?? []) {
    const parent = objects.current(name);
    if (parent && parent.status !== 'missing')
      edges.push({ alias, key: parent.key, item, removeFirst });
    else if (!optional) return { lacks: name };
  }
  return edges;
}

/** Compares an object with what it should be. No I/O. */
export function decide(binding: Binding, desired: Desired, objects: Holdings): Decision {
  const object = objects.current(desired.name);
  const anew = (deleteFirst?: boolean): Decision => {
    const reused = reuse(binding, desired, objects);
    return reused
      ? { ...reused, replaces: object }
      : { do: 'create', deleteFirst, replaces: object };
  };
  if (!object || object.status === 'missing') return anew();
  if (object.type !== binding.type || object.sharedKey !== desired.sharedKey) return anew();

  const { borrowed, stale, retain, listed } = object.details;
  const isRecorded =
    isSame(object.needs, desired.needs) &&
    (retain || !binding.host.retain) &&
    (listed || !binding.listed);
  const unchanged: Decision = isRecorded ? { do: 'nothing' } : { do: 'record', object };
  const fields = changedFields(askedOf(object), desired.input);
  const moved = binding.needs.filter(({ alias }) => hasMoved(alias, object, desired));
  if (binding.kind === 'action') {
    const reruns = binding.resource.deleteFirst && fields.length + moved.length > 0;
    return reruns ? { do: 'create', replaces: object, deleteFirst: true } : unchanged;
  }

  const before = { input: askedOf(object), state: object.state };
  const { replacing, refused } = consequencesOf(binding, desired.input, before);
  if (refused.size > 0) {
    const message = `${desired.name} cannot change (${[...refused.keys()].join(', ')}): ${inOneText(refused)}`;
    throw new ProvisioError('invalid-input', message);
  }
  const bound = moved.filter(({ declared }) => declared);
  const forcing = [
    ...replacing,
    ...bound.filter(({ movable }) => !movable).map(({ resource }) => resource),
  ];
  if (forcing.length > 0 && object.sharedKey !== undefined) {
    if (hasLostParent(object, objects)) {
      const { deleteFirst } = binding.resource;
      return { do: 'create', replaces: object, deleteFirst, stranded: object };
    }
    throw new ProvisioError(
      'invalid-input',
      `A change to ${forcing.join(', ')} would replace ${object.name}, which is shared. Give it another \`shared\` key as well.`,
    );
  }
  if (forcing.length > 0) return anew(binding.resource.deleteFirst);
  if (borrowed || (fields.length + bound.length === 0 && !stale)) return unchanged;
  if (binding.resource.update) return { do: 'update', object };
  throw new ProvisioError(
    'invalid-input',
    `${desired.name} cannot change (${fields.join(', ')}): its plugin has no update method, and does not list that as immutable, which would replace it.`,
  );
}

/** Whether a shared parent was made again under its key, having gone missing or lost its own. */
function hasLostParent({ needs }: HeldObject, objects: Holdings): boolean {
  return needs.some(({ key }) => {
    const parent = objects.get(key);
    if (!parent?.retired) return false;
    if (objects.current(parent.name)?.sharedKey !== parent.sharedKey) return false;
    return parent.status === 'missing' || hasLostParent(parent, objects);
  });
}

/** The input that this account last asked for. Another may since have changed a shared object. */
export function askedOf({ asked, input }: HeldObject): unknown {
  return asked ? asked.input : input;
}

/** The edges that the plugin declares, by which the object lives under its parents. */
export function declaredEdges({ needs }: Binding, edges: readonly Edge[]): Edge[] {
  return edges.filter(({ alias }) => needs.some((need) => need.declared && need.alias === alias));
}

function hasMoved(alias: string, object: HeldObject, desired: Desired): boolean {
  const before = new Map(
    object.needs.filter((edge) => edge.alias === alias).map((edge) => [edge.item, edge.key]),
  );
  return desired.needs.some(
    (edge) => edge.alias === alias && (before.get(edge.item) ?? edge.key) !== edge.key,
  );
}

/** What was left behind is taken back into use, since making it again would make a twin. */
function reuse(binding: Binding, desired: Desired, objects: Holdings) {
  if (desired.sharedKey !== undefined) return undefined;
  const isElsewhere = ({ key }: Edge) =>
    objects.get(key) && !desired.needs.some((edge) => edge.key === key);
  for (const object of objects.named(desired.name)) {
    if (object.status !== 'left-behind' || object.type !== binding.type) continue;
    if (binding.kind === 'action') return { do: 'record', object } as const;
    const fields = changedFields(object.input, desired.input);
    const { replacing, refused } = consequencesOf(binding, desired.input, object);
    if (replacing.length + refused.size > 0) continue;
    if (declaredEdges(binding, object.needs).some(isElsewhere)) continue;
    const isAsWanted =
      fields.length === 0 && !(object.details.compensated && binding.resource.update);
    if (isAsWanted) return { do: 'record', object } as const;
    if (binding.resource.update) return { do: 'update', object } as const;
    // It cannot be told of its new parents, which may be all that differs.
    if (binding.resource.immutable || !isSame(object.needs, desired.needs)) {
      return { do: 'record', object } as const;
    }
  }
  return undefined;
}

/** The record of an object that is about to be made. */
export function blankObject(binding: Binding, key: string, desired: Desired): HeldObject {
  const { name, input, needs, sharedKey } = desired;
  // Every field is there from the start, which keeps later copies on V8's fast path.
  return {
    key,
    name,
    provider: binding.provider.name,
    type: binding.type,
    kind: binding.kind,
    status: 'creating',
    retired: false,
    input,
    state: undefined,
    remoteId: undefined,
    version: binding.version,
    needs,
    sharedKey,
    held: undefined,
    asked: sharedKey === undefined ? undefined : { version: binding.version, input },
    details: {
      listed: binding.listed || undefined,
      retain: binding.host.retain || undefined,
      doubt: undefined,
      madeAt: undefined,
      triggered: undefined,
    },
  };
}
