import { messageOf } from '../problem.js';
import { stateOf, type ObjectRecord } from '../records/record.js';
import { fieldChanges, isRecord, type FieldChange } from '../values.js';
import type { Binding } from '../wiring/binding.js';
import type { Seen } from './move.js';

/** What the plugin has to say of an object in this state. A fault in that must not hide the object. */
export function remarkOn(
  { resource }: Binding,
  remark: 'notice' | 'deletionWarning',
  state: unknown,
): string | undefined {
  try {
    return state === undefined ? undefined : resource[remark]?.(state);
  } catch (error) {
    return `Its plugin's \`${remark}\` threw: ${messageOf(error)}`;
  }
}

/** How the service's object differs from our copy. */
export function driftOf(binding: Binding, stored: unknown, read: unknown): FieldChange[] {
  const changes = fieldChanges(stored, read);
  if (!isRecord(stored)) return changes;
  return changes.filter(({ field }) => !binding.resource.volatile?.includes(field));
}

/** The state that was read, if our copy is behind it. */
export function driftedState(binding: Binding, record: ObjectRecord, seen: Seen): unknown {
  const observed = seen.get(record.key);
  if (observed?.is !== 'present') return undefined;
  const stored = stateOf(record);
  // A notice may rest on volatile fields, and only an update stores those afresh.
  const isOutdated =
    remarkOn(binding, 'notice', stored) !== remarkOn(binding, 'notice', observed.state);
  return isOutdated || driftOf(binding, stored, observed.state).length > 0
    ? observed.state
    : undefined;
}
