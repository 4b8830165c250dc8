// `jsonb` refuses NUL and lone surrogates, and JSON loses big integers and dates. Such values, and
// secrets, are stored as `{ "$": kind, "value": … }`. Everything else is stored as itself.

declare const stored: unique symbol;

/** A value in its stored form. */
export type Document = { readonly [stored]: true };

export const MASK = '[secret]';

/** Gives the ciphertext of a string that must not be stored in clear. */
export type Seal = (text: string) => string | undefined;

export type Unseal = (ciphertext: string) => string;

export const isStorable = (text: string): boolean => text.isWellFormed() && !text.includes('\0');

const tagged = (kind: string, value: unknown) => ({ $: kind, value });

/**
 * What needs no change is not copied. With `sealedFields`, `seal` sees only the strings beneath a field of one of those names.
 */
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
  if (Array.isArray(value)) return encodeArray(value, seal, fields);
  if (value instanceof Date) return tagged('date', value.toJSON());
  const isPlain = Object.getPrototypeOf(value) === Object.prototype;
  return encodeObject(isPlain ? (value as Fields) : { ...value }, seal, fields);
}

type Fields = Record<string, unknown>;

function encodeArray(items: unknown[], seal?: Seal, fields?: ReadonlySet<string>): unknown[] {
  let result = items;
  for (let index = 0; index < items.length; index++) {
    const encoded = encodeValue(items[index], seal, fields);
    if (encoded === items[index]) continue;
    if (result === items) result = [...items];
    result[index] = encoded;
  }
  return result;
}

function encodeObject(source: Fields, seal?: Seal, fields?: ReadonlySet<string>): unknown {
  let result = source;
  for (const name in source) {
    const member = source[name];
    if (member === undefined) continue;
    if (isAwkwardName(name)) return encodeEntries(source, seal, fields);
    const encoded = encodeValue(member, seal, fields?.has(name) ? undefined : fields);
    if (encoded === member) continue;
    if (result === source) result = { ...source };
    result[name] = encoded;
  }
  return result;
}

function encodeEntries(source: Fields, seal?: Seal, fields?: ReadonlySet<string>): unknown {
  const entries = Object.entries(source)
    .filter(([, member]) => member !== undefined)
    .map(([name, member]) => [
      encodeValue(name),
      encodeValue(member, seal, fields?.has(name) ? undefined : fields),
    ]);
  return tagged('entries', entries);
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
