import { ProvisioError } from '@provisio/core';
import { messageOf } from '../problem.js';
import type { Binding } from '../wiring/binding.js';
import type { ObjectRecord } from './record.js';
import { fromStored, toStored, type StoredObject } from './stored.js';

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

export function upgradeStored(stored: StoredObject, binding: Binding): StoredObject {
  const { version, details } = stored;
  const stale = details.stale && upgrade({ ...details.stale, version }, binding);
  const unconfirmed = stale && { input: stale.input, needs: stale.needs };
  return { ...upgrade(stored, binding), details: { ...details, stale: unconfirmed } };
}

export function upgradeRecord(record: ObjectRecord, binding: Binding): ObjectRecord {
  const { version, sharing } = record;
  const isUpToDate =
    version === binding.version && (sharing?.asked?.version ?? version) === version;
  return isUpToDate ? record : fromStored(upgradeStored(toStored(record), binding));
}
