export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date)
  );
}

export function fieldOf(value: unknown, name: PropertyKey): unknown {
  const isOwn = typeof value === 'object' && value !== null && Object.hasOwn(value, name);
  return isOwn ? (value as Record<PropertyKey, unknown>)[name] : undefined;
}

export function pick(value: unknown, fields: Iterable<string>): Record<string, unknown> {
  return Object.fromEntries([...fields].map((field) => [field, fieldOf(value, field)]));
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

/** The first thing in it that would not read back as it is, such as a `URL` or a `Map`. */
export function findUnstorable(value: unknown): { path: string[]; kind: string } | undefined {
  if (typeof value !== 'object' || value === null || value instanceof Date) return undefined;
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind !== 'Object' && kind !== 'Array') return { path: [], kind };
  for (const name in value) {
    const found = findUnstorable((value as Record<string, unknown>)[name]);
    if (found) return { path: [name, ...found.path], kind: found.kind };
  }
  return undefined;
}
