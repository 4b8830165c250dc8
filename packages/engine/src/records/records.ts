import type { Unchecked } from '@provisio/core';
import { reach } from '@provisio/core/internal';
import {
  isCurrent,
  isPresent,
  remoteIdOf,
  stateOf,
  type Edge,
  type ObjectRecord,
} from './record.js';

/** Drops are applied last. */
export interface RecordChanges {
  puts?: ObjectRecord[];
  drops?: ObjectRecord[];
}

const NONE: readonly ObjectRecord[] = [];

/** An account's records. None is ever changed in place. */
export class Records {
  private readonly byKey = new Map<string, ObjectRecord>();
  private readonly byName = new Map<string, ObjectRecord[]>();
  /** Built when first needed. It may hold keys that have since been dropped or changed. */
  private byRemoteId: Map<string | undefined, Set<string>> | undefined;

  constructor(records: Iterable<ObjectRecord> = []) {
    for (const record of records) this.put(record);
  }

  get all(): ObjectRecord[] {
    return [...this.byKey.values()];
  }

  get(key: string | undefined): ObjectRecord | undefined {
    return key === undefined ? undefined : this.byKey.get(key);
  }

  named(name: string): readonly ObjectRecord[] {
    return this.byName.get(name) ?? NONE;
  }

  current(name: string): ObjectRecord | undefined {
    return this.byName.get(name)?.findLast(isCurrent);
  }

  /** The current record, unless its object has gone missing. */
  present(name: string): ObjectRecord | undefined {
    const record = this.current(name);
    return record && isPresent(record) ? record : undefined;
  }

  /** The other records of this remote object. */
  sameObject({ key, provider, type }: ObjectRecord, remoteId: string | undefined): ObjectRecord[] {
    if (remoteId === undefined) return [];
    if (!this.byRemoteId) {
      this.byRemoteId = new Map();
      for (const record of this.byKey.values()) this.index(record);
    }
    return [...(this.byRemoteId.get(remoteId) ?? [])]
      .flatMap((each) => this.get(each) ?? [])
      .filter((other) => other.key !== key && remoteIdOf(other) === remoteId)
      .filter((other) => other.provider === provider && other.type === type);
  }

  /** Another record, in use, of the very same remote object. */
  heirOf(record: ObjectRecord): ObjectRecord | undefined {
    const others = this.sameObject(record, remoteIdOf(record));
    return others.find((other) => isCurrent(other) && isPresent(other));
  }

  parentsOf(edges: readonly Edge[]): ObjectRecord[] {
    return edges.flatMap(({ key }) => this.get(key) ?? []);
  }

  /** The keys that these edges lead to, directly or not. */
  ancestorsOf(edges: readonly Edge[]): Set<string> {
    const keysOf = (needs: readonly Edge[] = []) => needs.map(({ key }) => key);
    return reach(keysOf(edges), (key) => keysOf(this.get(key)?.needs));
  }

  /** The dependencies that have to be removed before this object, not after it. */
  removedBefore({ needs }: ObjectRecord): ObjectRecord[] {
    return this.parentsOf(needs.filter(({ removeFirst }) => removeFirst));
  }

  /** What methods and mappings get as `needs`. */
  statesOf(edges: readonly Edge[], read = stateOf): Record<string, Unchecked> {
    const states: Record<string, Unchecked> = {};
    for (const { alias, key, item } of edges) {
      const parent = this.byKey.get(key);
      const state: unknown = parent && read(parent);
      if (state === undefined) continue;
      if (item === undefined) {
        states[alias] = state;
      } else {
        states[alias] ??= Object.create(null);
        states[alias][item] = state;
      }
    }
    return states;
  }

  apply({ puts, drops }: RecordChanges): void {
    if (puts) for (const record of puts) this.put(record);
    if (drops) for (const record of drops) this.drop(record);
  }

  private index(record: ObjectRecord): void {
    const id = remoteIdOf(record);
    this.byRemoteId?.set(id, (this.byRemoteId.get(id) ?? new Set<string>()).add(record.key));
  }

  private put(record: ObjectRecord): void {
    const earlier = this.byKey.get(record.key);
    if (earlier && earlier.name !== record.name) this.drop(earlier);
    if (this.byRemoteId) this.index(record);
    this.byKey.set(record.key, record);
    const sameName = this.named(record.name);
    const position = earlier ? sameName.indexOf(earlier) : -1;
    this.byName.set(
      record.name,
      position < 0 ? [...sameName, record] : sameName.with(position, record),
    );
  }

  private drop({ key, name }: ObjectRecord): void {
    this.byKey.delete(key);
    this.byName.set(
      name,
      this.named(name).filter((record) => record.key !== key),
    );
  }
}
