// `jsonb` refuses NUL and lone surrogates, and JSON loses big integers and dates. Such values, and
// secrets, are stored as `{ "$": kind, "value": … }`. Everything else is stored as itself.

declare const stored: unique symbol;

/** A value in its stored form. */
export type Document = { readonly [stored]: true };

export const MASK = '[secret]';

/** Gives the ciphertext of a string that must not be stored in clear. */
export type Seal = (text: string) => string | undefined;

export type Unseal = (ciphertext: string) => string;

// eslint-disable-next-line no-control-regex
const UNSTORABLE = /\u0000|\p{Surrogate}/u;

export const isStorable = (text: string): boolean => !UNSTORABLE.test(text);

const tagged = (kind: string, value: unknown) => ({ $: kind, value });

/** With `sealedFields`, `seal` sees only the strings beneath a field of one of those names. */
export function encode(value: unknown, seal?: Seal, sealedFields?: ReadonlySet<string>): Document {
  return encodeValue(value, seal, sealedFields) as Document;
}

function encodeValue(value: unknown, seal?: Seal, fields?: ReadonlySet<string>): unknown {
  if (typeof value === 'string') {
    const ciphertext = fields ? undefined : seal?.(value);
    if (ciphertext !== undefined) return tagged('secret', ciphertext);
    return isStorable(value) ? value : tagged('text', JSON.stringify(value));
  }
  if (typeof value === 'bigint') return tagged('integer', String(value));
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => encodeValue(item, seal, fields));
  if (value instanceof Date) return tagged('date', value.toJSON());

  const source = value as Record<string, unknown>;
  const names = Object.keys(source);
  const member = (name: string) =>
    encodeValue(source[name], seal, fields?.has(name) ? undefined : fields);
  if (names.some(isAwkwardName)) {
    const defined = names.filter((name) => source[name] !== undefined);
    return tagged(
      'entries',
      defined.map((name) => [encodeValue(name), member(name)]),
    );
  }
  const result: Record<string, unknown> = {};
  for (const name of names) result[name] = member(name);
  return result;
}

const isAwkwardName = (name: string) => name === '$' || name === '__proto__' || !isStorable(name);

/** Without `unseal`, secrets read as the mask. */
export function decode<Value = unknown>(document: Document, unseal?: Unseal): Value {
  return decodeValue(document, unseal) as Value;
}

function decodeValue(value: unknown, unseal?: Unseal): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => decodeValue(item, unseal));
  const source = value as Record<string, unknown>;
  switch (source.$) {
    case 'secret':
      return unseal ? unseal(source.value as string) : MASK;
    case 'text':
      return JSON.parse(source.value as string);
    case 'integer':
      return BigInt(source.value as string);
    case 'date':
      return new Date(source.value as string);
    case 'entries':
      return Object.fromEntries(decodeValue(source.value, unseal) as [string, unknown][]);
  }
  const result: Record<string, unknown> = {};
  for (const name of Object.keys(source)) result[name] = decodeValue(source[name], unseal);
  return result;
}
