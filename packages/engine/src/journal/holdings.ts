import type { Unchecked } from '@provisio/core';
import { reach } from '@provisio/core/internal';
import type { Problem } from '../problem.js';

/** A dependency, as it stood when the dependent was last written. */
export interface Edge {
  alias: string;
  key: string;
  /** Set when the alias stands for all the objects of a resource with `each`. */
  item?: string;
  removeFirst?: boolean;
}

/** Why we cannot say whether a create took effect. */
export interface Doubt {
  /** When we stopped waiting for the last send. */
  since: number;
  /** When the first send under the present idempotency key left. */
  firstSentAt: number;
  /** The create did succeed, but its reply was unusable: it must never be sent again. */
  made?: boolean;
  reply?: unknown;
}

export type ObjectStatus =
  /** Reserved. Nothing is known to exist. */
  | 'creating'
  /** It may exist: see its `doubt`. */
  | 'uncertain'
  | 'active'
  | 'suspended'
  /** A repair found it gone. */
  | 'missing'
  /** It could not be removed. The next create reuses it. */
  | 'left-behind'
  /** It may exist, and an operator chose to leave it at that. */
  | 'abandoned';

/** Our record of one remote object, or of an action that has run. */
export interface HeldObject {
  key: string;
  /** `crm.contact`, or `crm.seat[sales]` with `each`. */
  name: string;
  provider: string;
  type: string;
  kind: 'resource' | 'action';
  status: ObjectStatus;
  /** To be removed once nothing needs it. */
  retired: boolean;
  input: Unchecked;
  state?: Unchecked;
  remoteId?: string;
  version: number;
  needs: Edge[];
  sharedKey?: string;
  /** This account is the one creating, changing or deleting the shared object. */
  held?: boolean;
  /** The input that this account last asked of the shared object. */
  asked?: { version: number; input: unknown };
  details: Details;
}

export interface Details {
  doubt?: Doubt;
  /** Why it is left behind or abandoned. */
  reason?: string;
  /** It was adopted as not deletable, or made under `retain`. */
  retain?: boolean;
  /** It is someone else's: used, but never changed or deleted. */
  borrowed?: boolean;
  /** The config's `resources` had it, so its leaving that list means that it is unwanted. */
  listed?: boolean;
  /** It is being removed by a rollback. */
  undone?: boolean;
  /** Its `compensate` kept it, so only an update can take it back into use. */
  compensated?: boolean;
  /** Made by a trigger outside the account's wiring, so an update only keeps it under its parents. */
  triggered?: boolean;
  /** The failure that its mapping was handed, for when it has to be made again. */
  failure?: Problem;
  madeAt?: number;
  /** It was suspended when it was left behind or found missing. */
  wasSuspended?: boolean;
  /** It is shared and outlived its parent. It counts as `missing`, yet has still to be deleted. */
  stranded?: boolean;
  /** An update to this input may have taken effect, and was not undone. */
  stale?: { input: unknown };
  /** It took over another record's object, which carries that record's key as its marker. */
  markerKey?: string;
  /** Its id when it was made, if that has changed since. */
  firstId?: string;
  /** For what a worker made after losing its lease: the key that it was made under. */
  lateKey?: string;
}

/** Whether the account uses it now. */
export function isCurrent({ status, retired }: HeldObject): boolean {
  return !retired && (status === 'active' || status === 'suspended' || status === 'missing');
}

/** Out of use, remembering how to come back. */
export function setAside(object: HeldObject, status: ObjectStatus): HeldObject {
  const wasSuspended = statusInUse(object) === 'suspended' || undefined;
  return amend({ ...object, status }, { wasSuspended });
}

export function statusInUse({ status, details }: HeldObject): ObjectStatus {
  if (status !== 'left-behind' && status !== 'missing') return status;
  return details.wasSuspended ? 'suspended' : 'active';
}

/** Until then, a service may say the same of a new object as of a deleted one. */
export function shownBy({ details }: HeldObject, settleMs: number): number {
  return (details.madeAt ?? -Infinity) + settleMs;
}

export function amend(object: HeldObject, details: Details): HeldObject {
  return { ...object, details: { ...object.details, ...details } };
}

const NONE: readonly HeldObject[] = [];

/** An account's objects. They are never changed in place. */
export class Holdings {
  private readonly byKey = new Map<string, HeldObject>();
  private readonly byName = new Map<string, HeldObject[]>();

  /** Built when first needed. It may hold keys that have since been dropped or changed. */
  private byRemoteId: Map<string | undefined, Set<string>> | undefined;

  constructor(objects: Iterable<HeldObject> = []) {
    for (const object of objects) this.put(object);
  }

  get all(): HeldObject[] {
    return [...this.byKey.values()];
  }

  get(key: string | undefined): HeldObject | undefined {
    return key === undefined ? undefined : this.byKey.get(key);
  }

  named(name: string): readonly HeldObject[] {
    return this.byName.get(name) ?? NONE;
  }

  current(name: string): HeldObject | undefined {
    return this.byName.get(name)?.findLast(isCurrent);
  }

  /** Another record, in use, of the very same remote object. */
  heirOf({ key, provider, type, remoteId }: HeldObject): HeldObject | undefined {
    if (remoteId === undefined) return undefined;
    if (!this.byRemoteId) {
      this.byRemoteId = new Map();
      for (const object of this.byKey.values()) this.index(object);
    }
    const candidates = [...(this.byRemoteId.get(remoteId) ?? [])].flatMap(
      (each) => this.get(each) ?? [],
    );
    return candidates
      .filter((other) => other.key !== key && isCurrent(other) && other.status !== 'missing')
      .find(
        (other) =>
          other.provider === provider && other.type === type && other.remoteId === remoteId,
      );
  }

  private index({ key, remoteId }: HeldObject): void {
    this.byRemoteId?.set(remoteId, (this.byRemoteId.get(remoteId) ?? new Set<string>()).add(key));
  }

  put(object: HeldObject): void {
    const earlier = this.byKey.get(object.key);
    if (earlier && earlier.name !== object.name) this.drop(earlier);
    this.index(object);
    this.byKey.set(object.key, object);
    const sameName = this.named(object.name);
    const position = earlier ? sameName.indexOf(earlier) : -1;
    this.byName.set(
      object.name,
      position < 0 ? sameName.concat(object) : sameName.with(position, object),
    );
  }

  drop({ key, name }: HeldObject): void {
    this.byKey.delete(key);
    this.byName.set(
      name,
      this.named(name).filter((object) => object.key !== key),
    );
  }

  /** The keys that these edges lead to, directly or not. */
  ancestorsOf(edges: readonly Edge[]): Set<string> {
    const keysOf = (needs: readonly Edge[] = []) => needs.map(({ key }) => key);
    return reach(keysOf(edges), (key) => keysOf(this.get(key)?.needs));
  }

  /** The dependencies that have to be removed before this object, not after it. */
  removedBefore({ needs }: HeldObject): HeldObject[] {
    return needs.flatMap(({ key, removeFirst }) => (removeFirst && this.get(key)) || []);
  }

  /** What methods and mappings get as `needs`. */
  statesOf(edges: readonly Edge[]): Record<string, Unchecked> {
    const states: Record<string, Unchecked> = {};
    for (const { alias, key, item } of edges) {
      const state: unknown = this.byKey.get(key)?.state;
      if (state === undefined) continue;
      if (item === undefined) states[alias] = state;
      else (states[alias] ??= Object.create(null))[item] = state;
    }
    return states;
  }
}
