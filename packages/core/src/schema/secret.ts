import { z } from 'zod';

const SECRET = Symbol.for('provisio.secret');

/** A string that is encrypted at rest and masked everywhere else. */
export function secret(): z.ZodString {
  // The mark rides on a check because checks, unlike metadata, survive `.min()` and the like.
  const mark = Object.assign(z.minLength(0), { [SECRET]: true });
  return z.string().check(mark).meta({ writeOnly: true });
}

/** The parts of zod's schema definitions that lead to other schemas. */
interface Definition {
  type: string;
  checks?: object[];
  shape?: Record<string, Schema>;
  options?: Schema[];
  items?: Schema[];
  getter?: () => Schema;
  element?: Schema;
  rest?: Schema | null;
  catchall?: Schema;
  valueType?: Schema;
  innerType?: Schema;
  in?: Schema;
  out?: Schema;
  left?: Schema;
  right?: Schema;
}

interface Schema {
  _zod: { def: { type: string } };
}

const definitionOf = (schema: Schema): Definition => schema._zod.def;
const isMarked = (schema: Schema) => definitionOf(schema).checks?.some((check) => SECRET in check);
const present = (schemas: (Schema | null | undefined)[]) => schemas.filter((each) => !!each);

/** Schemas that describe the same value as this one. */
function alternatives(schema: Schema): Schema[] {
  const { innerType, in: from, out, left, right, options = [], getter } = definitionOf(schema);
  return present([innerType, from, out, left, right, ...options, getter?.()]);
}

/** Schemas that describe any member of this one's value. */
function members(schema: Schema): Schema[] {
  const { element, valueType, catchall, rest } = definitionOf(schema);
  return present([element, valueType, catchall, rest]);
}

// A lazy schema can build new schemas without end.
const MOST_SCHEMAS = 10_000;
const known = new WeakMap<Schema, boolean>();

/** Whether any part of the schema is a `secret()`. */
export function hasSecrets(root: Schema): boolean {
  let answer = known.get(root);
  if (answer !== undefined) return answer;
  answer = false;
  const seen = new Set([root]);
  for (const schema of seen) {
    if (isMarked(schema)) answer = true;
    if (answer || seen.size > MOST_SCHEMAS) break;
    const { shape = {}, items = [] } = definitionOf(schema);
    const parts = [...alternatives(schema), ...members(schema), ...Object.values(shape), ...items];
    for (const part of parts) seen.add(part);
  }
  known.set(root, answer);
  return answer;
}

/** The strings in `value` that `schema` marks as secret. The value need not be valid. */
export function secretsIn(schema: Schema, value: unknown): string[] {
  if (!hasSecrets(schema)) return [];
  if (isMarked(schema)) return typeof value === 'string' && value !== '' ? [value] : [];
  const found = alternatives(schema).flatMap((other) => secretsIn(other, value));
  if (typeof value !== 'object' || value === null) return found;
  const { shape = {}, items = [] } = definitionOf(schema);
  for (const [name, member] of Object.entries(value)) {
    const declared = Object.hasOwn(shape, name) ? shape[name] : items[Number(name)];
    for (const part of declared ? [declared] : members(schema)) {
      found.push(...secretsIn(part, member));
    }
  }
  return found;
}
