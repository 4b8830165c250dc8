import type { Commit } from '@provisio/store/internal';
import type { JournalEvent } from '../journal/events.js';
import type { HeldObject, Holdings } from '../journal/holdings.js';
import { toRow } from '../journal/stored-objects.js';
import type { Vault } from '../secrets/vault.js';

/** Changes to the account's records. Drops are applied last. */
export interface Records {
  puts?: HeldObject[];
  drops?: HeldObject[];
}

export type Extras = Pick<Commit, 'status' | 'wakeAt' | 'finished' | 'accountChange' | 'forget'>;

interface RecordChange {
  object: HeldObject;
  is: 'added' | 'put' | 'dropped';
}

/** What goes into one commit. */
export class Batch {
  readonly events: JournalEvent[] = [];
  /** In order. */
  readonly changes: RecordChange[] = [];
  extras: Extras | undefined;
  sent: HeldObject[] | undefined;

  /** `before`: the account's objects without these changes. */
  addRecords({ puts, drops }: Records, before: Holdings): void {
    if (puts) for (const object of puts) this.add(object, before.get(object.key) ? 'put' : 'added');
    if (drops) for (const object of drops) this.add(object, 'dropped');
  }

  get touchesShared(): boolean {
    return this.changes.some(isShared);
  }

  /** Writes into the commit everything but the changes to shared objects. */
  writeInto(commit: Commit, vault: Vault): void {
    if (this.events.length > 0) commit.events = JSON.stringify(vault.sealRecord(this.events));
    for (const change of lastOfEach(this.changes)) {
      const { object, is } = change;
      if (isShared(change)) continue;
      if (is === 'dropped') (commit.drops ??= []).push(object.key);
      else if (is === 'added') (commit.adds ??= []).push(toRow(object, vault));
      else (commit.puts ??= []).push(toRow(object, vault));
    }
    if (this.extras) Object.assign(commit, this.extras);
  }

  private add(object: HeldObject, is: RecordChange['is']): void {
    this.changes.push({ object, is });
  }
}

const isShared = ({ object }: RecordChange) => object.sharedKey !== undefined;

function lastOfEach(changes: RecordChange[]): RecordChange[] {
  if (changes.length < 2) return changes;
  return [...new Map(changes.map((change) => [change.object.key, change])).values()];
}
