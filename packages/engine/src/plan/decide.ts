import { ProvisioError } from '@provisio/core';
import type { PlannedStep } from '../journal/events.js';
import type { Edge, HeldObject, Holdings } from '../journal/holdings.js';
import type { Binding } from '../wiring/binding.js';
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
  | { do: 'create'; replaces?: HeldObject; deleteFirst?: boolean }
  /** `record` makes no call. */
  | { do: 'update' | 'record'; object: HeldObject };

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

const touchesImmutable = ({ resource }: Binding, fields: string[]) =>
  fields.filter(
    (field) => resource.immutable?.includes(field) || (field === '' && resource.immutable),
  );

/** Compares an object with what it should be. No I/O. */
export function decide(binding: Binding, desired: Desired, objects: Holdings): Decision {
  const object = objects.current(desired.name);
  if (!object) return reuseOrCreate(binding, desired, objects);
  const isAnother = object.type !== binding.type || object.sharedKey !== desired.sharedKey;
  if (object.status === 'missing' || isAnother) return { do: 'create', replaces: object };

  const unchanged: Decision = isSame(object.needs, desired.needs)
    ? { do: 'nothing' }
    : { do: 'record', object };
  if (binding.kind === 'action') return unchanged;

  const fields = changedFields(object.asked ?? object.input, desired.input);
  const moved = binding.needs.filter(
    ({ declared, alias }) => declared && hasMoved(alias, object, desired),
  );
  const forcing = [
    ...touchesImmutable(binding, fields),
    ...moved.filter(({ movable }) => !movable).map(({ resource }) => resource),
  ];
  if (forcing.length > 0) return replace(binding, object, forcing);
  if ((fields.length === 0 && moved.length === 0) || object.details.borrowed) return unchanged;
  if (binding.resource.update) return { do: 'update', object };
  throw new ProvisioError(
    'invalid-input',
    `${desired.name} cannot change (${fields.join(', ')}): its plugin has no update method, and does not list that as immutable, which would replace it.`,
  );
}

function hasMoved(alias: string, object: HeldObject, desired: Desired): boolean {
  const before = new Map(
    object.needs.filter((edge) => edge.alias === alias).map((edge) => [edge.item, edge.key]),
  );
  return desired.needs.some(
    (edge) => edge.alias === alias && (before.get(edge.item) ?? edge.key) !== edge.key,
  );
}

function replace(binding: Binding, object: HeldObject, causes: string[]): Decision {
  if (object.sharedKey !== undefined) {
    throw new ProvisioError(
      'invalid-input',
      `A change to ${causes.join(', ')} would replace ${object.name}, which is shared. Give it another \`shared\` key as well.`,
    );
  }
  return { do: 'create', replaces: object, deleteFirst: binding.resource.deleteFirst };
}

function reuseOrCreate(binding: Binding, desired: Desired, objects: Holdings): Decision {
  if (desired.sharedKey !== undefined) return { do: 'create' };
  for (const object of objects.named(desired.name)) {
    if (object.status !== 'left-behind' || object.type !== binding.type) continue;
    const fields = changedFields(object.input, desired.input);
    if (fields.length === 0 || binding.kind === 'action') return { do: 'record', object };
    if (touchesImmutable(binding, fields).length > 0) continue;
    if (binding.resource.update) return { do: 'update', object };
    // It cannot be told of its new parents, but making it again would make a twin.
    if (binding.resource.immutable || !isSame(object.needs, desired.needs)) {
      return { do: 'record', object };
    }
  }
  return { do: 'create' };
}

/** The record of an object that is about to be made. */
export function blankObject(binding: Binding, key: string, desired: Desired): HeldObject {
  const { name, input, needs, sharedKey } = desired;
  const object: HeldObject = {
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
    details: { listed: binding.listed || undefined, retain: binding.host.retain || undefined },
  };
  return sharedKey === undefined ? object : { ...object, sharedKey, asked: input };
}
