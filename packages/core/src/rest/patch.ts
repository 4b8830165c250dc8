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

export function applyPatch(target: unknown, patch: Fields): Fields {
  const result = new Map(Object.entries(isFields(target) ? target : {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) result.delete(name);
    else result.set(name, isFields(value) ? applyPatch(result.get(name), value) : value);
  }
  return Object.fromEntries(result);
}
