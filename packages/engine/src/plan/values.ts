export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date)
  );
}

export function fieldOf(value: unknown, name: PropertyKey): unknown {
  const isOwn = typeof value === 'object' && value !== null && Object.hasOwn(value, name);
  return isOwn ? (value as Record<PropertyKey, unknown>)[name] : undefined;
}

/** Equal as they would be once stored: the order of fields, and undefined ones, do not count. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  if (Array.isArray(a) && Array.isArray(b)) {
    return (
      a.length === b.length && a.every((item, index) => isSame(item ?? null, b[index] ?? null))
    );
  }
  return isRecord(a) && isRecord(b) && changedFields(a, b).length === 0;
}

/** The top-level fields that differ. Values that have no fields differ in the field `''`. */
export function changedFields(a: unknown, b: unknown): string[] {
  if (!isRecord(a) || !isRecord(b)) return isSame(a, b) ? [] : [''];
  const names = new Set([...Object.keys(a), ...Object.keys(b)]);
  return [...names].filter((name) => !isSame(fieldOf(a, name), fieldOf(b, name)));
}

export interface FieldChange {
  field: string;
  from: unknown;
  to: unknown;
}

export function fieldChanges(a: unknown, b: unknown): FieldChange[] {
  const at = (value: unknown, field: string) => (field === '' ? value : fieldOf(value, field));
  return changedFields(a, b).map((field) => ({ field, from: at(a, field), to: at(b, field) }));
}

/** As it would read back once stored, so that a plugin sees the same before and after a crash. */
export function withoutUndefined(value: unknown): unknown {
  if (!holdsUndefined(value)) return value;
  if (Array.isArray(value)) return value.map(withoutUndefined);
  const defined = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(defined.map(([name, member]) => [name, withoutUndefined(member)]));
}

function holdsUndefined(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  for (const name in value) {
    const member = (value as Record<string, unknown>)[name];
    if (member === undefined || holdsUndefined(member)) return true;
  }
  return false;
}

/** RFC 7396: null removes a field, and objects merge. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (patch === undefined) return target;
  if (!isRecord(patch)) return patch;
  const merged = new Map(isRecord(target) ? Object.entries(target) : []);
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else if (value !== undefined) merged.set(name, mergePatch(merged.get(name), value));
  }
  return Object.fromEntries(merged);
}
