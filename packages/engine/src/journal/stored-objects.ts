import { ProvisioError } from '@provisio/core';
import { encode, type Document, type ObjectRow } from '@provisio/store/internal';
import { messageOf } from '../problem.js';
import type { Vault } from '../secrets/vault.js';
import type { Binding } from '../wiring/binding.js';
import type { HeldObject, ObjectStatus } from './holdings.js';

export function toRow(object: HeldObject, vault: Vault): ObjectRow {
  return {
    key: object.key,
    name: object.name,
    provider: object.provider,
    type: object.type,
    kind: object.kind,
    status: object.status,
    retired: object.retired,
    remoteId: object.remoteId,
    input: vault.seal(object.input),
    state: vault.seal(object.state),
    version: object.version,
    needs: encode(object.needs),
    details: vault.sealRecord(object.details),
    sharedKey: object.sharedKey,
    held: object.held,
    asked: vault.seal(object.asked),
  };
}

export function fromRow(row: ObjectRow, open: <Value>(document: Document) => Value): HeldObject {
  const status = row.status as ObjectStatus;
  const hasState = !['creating', 'uncertain', 'abandoned'].includes(status);
  return {
    key: row.key,
    name: row.name,
    provider: row.provider,
    type: row.type,
    kind: row.kind as HeldObject['kind'],
    status,
    retired: row.retired,
    remoteId: row.remoteId ?? undefined,
    input: open(row.input),
    state: hasState ? open(row.state as Document) : undefined,
    version: row.version,
    needs: open(row.needs),
    details: row.details ? open(row.details) : {},
    sharedKey: row.sharedKey ?? undefined,
    held: row.held ?? undefined,
    asked: row.asked ? open(row.asked) : undefined,
  };
}

interface Versioned {
  version?: number;
  input?: unknown;
  state?: unknown;
  asked?: Versioned;
}

/** Brings what an earlier version of a plugin stored up to today's. Refuses what a later one did. */
export function upgrade<Stored extends Versioned>(given: Stored, binding: Binding): Stored {
  // Another account's update may have upgraded a shared object, but not what this one asked of it.
  const stored = given.asked ? { ...given, asked: upgrade(given.asked, binding) } : given;
  const { version: from = binding.version } = stored;
  if (from === binding.version) return stored;
  const plugin = `the installed plugin "${binding.provider.plugin}"`;
  if (from > binding.version) {
    throw new ProvisioError(
      'newer-data',
      `${binding.name} is stored as version ${from}, and ${plugin} knows up to version ${binding.version}. Nothing was changed. Upgrade the plugin.`,
    );
  }
  const upgraded = { ...stored, version: binding.version };
  for (let version = from; version < binding.version; version++) {
    const { state, input } = binding.resource.upgrades?.[version] ?? {};
    try {
      if (state && upgraded.state !== undefined) upgraded.state = state(upgraded.state);
      if (input && upgraded.input !== undefined) upgraded.input = input(upgraded.input);
    } catch (cause) {
      const message = `Upgrading ${binding.name} from version ${version} threw in ${plugin}: ${messageOf(cause)}`;
      throw new ProvisioError('invalid-state', message, { cause });
    }
  }
  return upgraded;
}
