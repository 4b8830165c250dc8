import { isFields, type Fields } from './settings.js';

/** A JSON merge patch that sets all of `wanted`, and unsets what only `previous` has. */
export function patchBetween(previous: Fields, wanted: Fields): Fields {
  const patch = new Map<string, unknown>();
  for (const [name, value] of Object.entries(previous)) {
    if (value !== undefined) patch.set(name, null);
  }
  for (const [name, value] of Object.entries(wanted)) {
    if (value === undefined) continue;
    const old = previous[name];
    patch.set(name, isFields(value) && isFields(old) ? patchBetween(old, value) : value);
  }
  return Object.fromEntries(patch);
}

/** RFC 7396: null removes a field, and objects merge. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (patch === undefined) return target;
  if (!isFields(patch)) return patch;
  const merged = new Map(isFields(target) ? Object.entries(target) : []);
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else if (value !== undefined) merged.set(name, mergePatch(merged.get(name), value));
  }
  return Object.fromEntries(merged);
}
