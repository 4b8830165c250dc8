// To check an input before any call, its mapping is run with this in place of replies yet to come.
import type { Unchecked } from '@provisio/core';
import { isRecord } from './values.js';

const MARK = '(known later)';

/** Any field of it is itself, as is the result of calling it. As text it is a recognisable mark. */
export const UNKNOWN: Unchecked = new Proxy(() => {}, {
  get(_, name) {
    if (name === Symbol.toPrimitive || name === 'toJSON') return () => MARK;
    if (name === Symbol.iterator) return () => [UNKNOWN].values();
    return name === 'then' ? undefined : UNKNOWN;
  },
  apply: () => UNKNOWN,
});

/** Whether any of it came from `UNKNOWN`. */
export function holdsUnknown(value: unknown): boolean {
  if (value === UNKNOWN || Number.isNaN(value)) return true;
  if (typeof value === 'string') return value.includes(MARK);
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsUnknown);
}

/** For display. */
export function spellUnknown(value: unknown): unknown {
  if (value === UNKNOWN || Number.isNaN(value)) return MARK;
  if (Array.isArray(value)) return value.map(spellUnknown);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [name, spellUnknown(each)]),
  );
}

/** The same data, with `UNKNOWN` for every field that it lacks. */
export function lenient(value: unknown): Unchecked {
  if (!isRecord(value)) return value ?? UNKNOWN;
  return new Proxy({ ...value }, { get: (target, name) => lenient(Reflect.get(target, name)) });
}
