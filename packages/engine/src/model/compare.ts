// How an object differs from what it should be, and what that takes.
import { ProvisioError } from '@provisio/core';
import { areSameEdges, askedOf, isCurrent, stateOf } from '../records/record.js';
import type { Edge, ObjectRecord } from '../records/record.js';
import type { Records } from '../records/records.js';
import type { Binding, Need } from '../wiring/binding.js';
import { changedFields, isSame } from '../values.js';
import { consequencesOf, inOneText } from './consequences.js';
import { isUnknownAt } from './unknown.js';

/** What the wiring says that an object should be. */
export interface Desired {
  input: unknown;
  needs: Edge[];
  sharedKey: string | undefined;
}

/** `unsure`: in a dry run, only if values that are not known yet turn out to differ. */
export type Difference =
  | { takes: 'nothing' | 'relink' | 'update'; unsure?: boolean }
  /** `strands`: it is shared, and is replaced under the same key for every account. */
  | { takes: 'replace'; deleteFirst?: boolean; strands?: boolean; unsure?: boolean };

/** The needs under which one parent has taken another's place. */
function replacedNeeds({ needs }: Binding, before: Edge[], after: Edge[]): Need[] {
  const keys = new Map(before.map(({ alias, item, key }) => [`${alias} ${item}`, key]));
  const replaced = after.filter(
    ({ alias, item, key }) => (keys.get(`${alias} ${item}`) ?? key) !== key,
  );
  return needs.filter(({ alias }) => replaced.some((edge) => edge.alias === alias));
}

/** Whether `update` has to tell the service of a parent that is new, gone or another. */
function hasMoved({ needs }: Binding, before: Edge[], after: Edge[]): boolean {
  const movable = needs.filter((need) => need.declared && need.movable).map(({ alias }) => alias);
  const isMovable = ({ alias }: Edge) => movable.includes(alias);
  return !areSameEdges(before.filter(isMovable), after.filter(isMovable));
}

/** The edges that the plugin declares, by which the object lives under its parents. */
export function declaredEdges({ needs }: Binding, edges: readonly Edge[]): Edge[] {
  return edges.filter(({ alias }) => needs.some((need) => need.declared && need.alias === alias));
}

/** Whether a shared parent was made again under its key, having gone missing or lost its own. */
function hasLostParent({ needs }: ObjectRecord, records: Records): boolean {
  return records.parentsOf(needs).some((parent) => {
    if (parent.use === 'wanted') return false;
    if (records.current(parent.name)?.sharing?.key !== parent.sharing?.key) return false;
    return parent.presence.is !== 'present' || hasLostParent(parent, records);
  });
}

function isRecordedAs({ host, listed }: Binding, record: ObjectRecord, desired: Desired): boolean {
  const isRetainedAsAsked =
    record.ownership !== (host.retain ? 'own' : 'retained') || host.retain === undefined;
  return (
    areSameEdges(record.needs, desired.needs) && isRetainedAsAsked && (record.listed || !listed)
  );
}

/** Compares an object that is there with what it should be. Throws if it cannot become that. */
export function compare(
  binding: Binding,
  record: ObjectRecord,
  desired: Desired,
  records: Records,
): Difference {
  const { deleteFirst, update } = binding.resource;
  if (record.type !== binding.type || record.sharing?.key !== desired.sharedKey) {
    return { takes: 'replace' };
  }
  const asked = askedOf(record);
  const fields = changedFields(asked, desired.input);
  const known = fields.filter((field) => !isUnknownAt(desired.input, field));
  const replaced = replacedNeeds(binding, record.needs, desired.needs);
  const uncalled: Difference = {
    takes: isRecordedAs(binding, record, desired) ? 'nothing' : 'relink',
  };
  if (binding.kind === 'action') {
    if (!deleteFirst || fields.length + replaced.length === 0) return uncalled;
    return { takes: 'replace', deleteFirst, unsure: known.length + replaced.length === 0 };
  }

  const refuse = (message: string) => new ProvisioError('invalid-input', message);
  const before = { input: asked, state: stateOf(record) };
  const { replacing, mayReplace, refused } = consequencesOf(binding, desired.input, before);
  if (refused.size > 0) {
    throw refuse(
      `${record.name} cannot change (${[...refused.keys()].join(', ')}): ${inOneText(refused)}`,
    );
  }
  const bound = replaced.filter(({ declared, movable }) => declared && !movable);
  const forcing = [...replacing, ...bound.map(({ resource }) => resource)];
  if (!record.sharing && forcing.length + mayReplace.length > 0) {
    return { takes: 'replace', deleteFirst, unsure: forcing.length === 0 };
  }
  if (forcing.length > 0) {
    if (hasLostParent(record, records)) return { takes: 'replace', deleteFirst, strands: true };
    throw refuse(
      `A change to ${forcing.join(', ')} would replace ${record.name}, which is shared. Give it another \`shared\` key as well.`,
    );
  }

  const isDue = record.unconfirmed !== undefined || hasMoved(binding, record.needs, desired.needs);
  if (record.ownership === 'borrowed' || (fields.length === 0 && !isDue)) return uncalled;
  if (update) {
    // Another account may have asked the same of a shared object already.
    const isAsAsked = record.sharing?.locked && !isDue && isSame(record.input, desired.input);
    return isAsAsked
      ? { takes: 'relink' }
      : { takes: 'update', unsure: known.length === 0 && !isDue };
  }
  const stuck = [
    ...known,
    ...replaced.filter(({ declared }) => declared).map(({ resource }) => resource),
  ];
  if (stuck.length === 0) return uncalled;
  throw refuse(
    `${record.name} cannot change (${stuck.join(', ')}): its plugin has no update method, and does not list that as immutable, which would replace it.`,
  );
}

/** Whether it is an earlier object of this name that may still be there, so that a create could make a twin. */
export function isPredecessor(binding: Binding, record: ObjectRecord, desired: Desired): boolean {
  const { presence, sharing, ownership, marker } = record;
  if (isCurrent(record) || record.type !== binding.type || ownership === 'borrowed') return false;
  if (marker?.late || sharing?.key !== desired.sharedKey || sharing?.locked === false) return false;
  return presence.is !== 'missing' && presence.is !== 'stranded' && presence.is !== 'abandoned';
}

/** How a predecessor is taken back into use. Undefined when it cannot become what is asked for. */
export function reuseOf(
  binding: Binding,
  record: ObjectRecord,
  desired: Desired,
  records: Records,
): 'update' | 'relink' | undefined {
  const { presence, sharing, needs } = record;
  const { update, immutable } = binding.resource;
  const isAsAsked = isSame(record.input, desired.input);
  if (binding.kind === 'action') {
    return presence.is === 'left-behind' || (record.use === 'undone' && isAsAsked)
      ? 'relink'
      : undefined;
  }
  const before = { input: record.input, state: stateOf(record) };
  const { replacing, refused } = consequencesOf(binding, desired.input, before);
  const isElsewhere = ({ alias, key }: Edge) =>
    binding.needs.some((need) => need.alias === alias && need.declared && !need.movable) &&
    records.get(key) !== undefined &&
    !desired.needs.some((edge) => edge.key === key);
  // A shared key has room for one object, which its accounts take as they find it.
  if (replacing.length + refused.size > 0) return sharing && 'relink';
  if (!sharing && needs.some(isElsewhere)) return undefined;

  const isPaused = presence.is === 'left-behind' && presence.compensated;
  const isDue =
    isPaused || record.unconfirmed !== undefined || hasMoved(binding, needs, desired.needs);
  if (update && (isDue || !isAsAsked)) return 'update';
  // With no `update` it cannot be told of its new parents, which may be all that differs.
  return isAsAsked || sharing || immutable || !areSameEdges(needs, desired.needs)
    ? 'relink'
    : undefined;
}
