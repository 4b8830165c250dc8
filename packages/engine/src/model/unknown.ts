// A dry run has no replies. A mapping is run with placeholders for them, and a field counts as known
// only if the mapping did nothing with those but put them into other fields.
import type { Unchecked, z } from '@provisio/core';
import type { Issue } from '@provisio/core/internal';
import type { MappingContext } from '../config/config.js';
import { codeOf } from '../problem.js';
import { changedFields, fieldOf, isRecord } from '../values.js';

const KNOWN_LATER = '(known later)';
// Private-use characters and digits, which a change of case leaves as they are.
const MARKS = /\uE000\d+\uE001/g;

/** An input field that rests on a reply yet to come. */
export class Unknown {
  constructor(readonly shown: unknown = KNOWN_LATER) {}
}

/** A state or a payload that has yet to come. */
export class Awaited {
  constructor(
    /** The fields that are sure to stay as they are. */
    readonly known: Record<string, unknown> = {},
    /** A guess at the rest. It can show a field to be unknown, and never makes one known. */
    readonly likely: unknown = {},
  ) {}
}

/** The field `''` stands for any. */
export function isUnknownAt(input: unknown, field: string): boolean {
  const values = field === '' && isRecord(input) ? Object.values(input) : [fieldOf(input, field)];
  return values.some((value) => value instanceof Unknown);
}

/** A state, or the states of a list's items. */
function isAwaited(value: unknown): value is object {
  if (value instanceof Awaited) return true;
  return isRecord(value) && !Object.getPrototypeOf(value) && Object.values(value).some(isAwaited);
}

export function awaitsReplies({ needs, payload }: MappingContext): boolean {
  return payload instanceof Awaited || Object.values(needs).some(isAwaited);
}

function mapFields(values: object, map: (value: unknown) => unknown) {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, map(value)]));
}

function replacing(given: MappingContext, replace: (awaited: Awaited) => unknown): MappingContext {
  const replaced = (value: unknown): unknown => {
    if (value instanceof Awaited) return replace(value);
    return isAwaited(value) ? Object.setPrototypeOf(mapFields(value, replaced), null) : value;
  };
  return { ...given, needs: mapFields(given.needs, replaced), payload: replaced(given.payload) };
}

/** Hands out placeholders, and keeps count of those that have not turned up in the result. */
export class Placeholders {
  readonly unaccounted = new Set<unknown>();
  private readonly all = new Set<unknown>();

  get wereUsed(): boolean {
    return this.all.size > 0;
  }

  /** A field of it, or the result of calling it, is another. As text it is a mark. */
  next(derivedFrom?: unknown): Unchecked {
    const get = (_: object, name: string | symbol) => {
      // As a list it has one item, and stays unaccounted for, since its length is not known.
      if (name === Symbol.iterator) return () => [this.next()].values();
      if (name !== Symbol.toPrimitive) return this.next(placeholder);
      return () => this.handOut(`\uE000${this.all.size}\uE001`, placeholder);
    };
    const placeholder: unknown = new Proxy(() => {}, { get, apply: () => this.next(placeholder) });
    return this.handOut(placeholder, derivedFrom);
  }

  standingFor({ known }: Awaited): unknown {
    // Which fields there are is not known either, and such a question leaves no trace in the result.
    const asked = <Answer>(answer: Answer) => {
      this.next();
      return answer;
    };
    const handler: ProxyHandler<object> = {
      get: (_, name) => (Object.hasOwn(known, name) ? fieldOf(known, name) : this.next()),
      has: () => asked(true),
      ownKeys: () => asked([]),
      getOwnPropertyDescriptor: () => asked(undefined),
    };
    return new Proxy({}, handler);
  }

  /** The value for display. Every placeholder in it is accounted for, and added to `found`. */
  spell(value: unknown, found: unknown[]): unknown {
    const account = (placeholder: unknown) => {
      found.push(placeholder);
      this.unaccounted.delete(placeholder);
      return KNOWN_LATER;
    };
    if (typeof value === 'string') return value.replace(MARKS, account);
    if (this.all.has(value)) return account(value);
    if (Array.isArray(value)) return value.map((each) => this.spell(each, found));
    return isRecord(value) ? mapFields(value, (each) => this.spell(each, found)) : value;
  }

  private handOut(placeholder: unknown, derivedFrom: unknown): unknown {
    this.unaccounted.delete(derivedFrom);
    this.unaccounted.add(placeholder);
    this.all.add(placeholder);
    return placeholder;
  }
}

type Unknowns = Map<string, Unknown> | 'all';

/** `unknown` is absent when all of `mapped` is known, and `all` when none is. */
export function foreseeMapping(
  given: MappingContext,
  map: (given: MappingContext) => unknown,
): { mapped: unknown; unknown?: Unknowns } {
  const placeholders = new Placeholders();
  let mapped: unknown;
  try {
    mapped = map(replacing(given, (awaited) => placeholders.standingFor(awaited)));
  } catch (error) {
    if (!placeholders.wereUsed || codeOf(error) === 'invalid-config') throw error;
  }
  if (!isRecord(mapped)) return { mapped, unknown: placeholders.wereUsed ? 'all' : undefined };

  const unknown = new Map<string, Unknown>();
  for (const [field, value] of Object.entries(mapped)) {
    const found: unknown[] = [];
    const shown = placeholders.spell(value, found);
    if (found.length > 0) unknown.set(field, new Unknown(shown));
  }
  if (!placeholders.wereUsed) return { mapped };
  // One that is not in the result was hashed, compared or branched on, and any field may rest on that.
  if (placeholders.unaccounted.size > 0) return { mapped, unknown: 'all' };
  // One that is there may have been compared as well, which only another value can show.
  try {
    const other = map(replacing(given, ({ likely }) => likely));
    if (changedFields(mapped, other).some((field) => !unknown.has(field)))
      return { mapped, unknown: 'all' };
  } catch {
    // The guess lacks what the mapping reads, so it shows nothing.
  }
  return { mapped, unknown };
}

/** Checks the known fields one by one. `expected` are fields that the result has if it has any. */
export function parseKnownFields(
  schema: z.ZodType,
  mapped: unknown,
  unknown: Unknowns,
  expected: string[],
): { data: Record<string, unknown>; error?: { issues: Issue[] } } {
  const { shape } = schema as { shape?: Record<string, z.ZodType> };
  const data = new Map<string, unknown>();
  const issues: Issue[] = [];
  const declared = Object.keys(shape ?? (isRecord(mapped) ? mapped : {}));
  for (const field of new Set([...declared, ...expected])) {
    // A schema that is no plain object may move any field into any other.
    const later = unknown === 'all' || !shape ? new Unknown() : unknown.get(field);
    const given = fieldOf(mapped, field);
    const result = later ? undefined : shape?.[field]?.safeParse(given);
    data.set(field, later ?? (result ? result.data : given));
    for (const { path, message } of result?.error?.issues ?? [])
      issues.push({ path: [field, ...path], message });
  }
  return { data: Object.fromEntries(data), error: issues.length > 0 ? { issues } : undefined };
}
