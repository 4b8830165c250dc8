// Big integers pass through native JSON as strings that start with this, which no data can guess.
const MARK = `bigint-${crypto.getRandomValues(new Uint32Array(4)).join('-')}:`;
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MANY_DIGITS = /\d{16}/;
const INTEGER = /^-?\d+$/;

/** The number that a literal spells, or a `bigint` for an integer that a number cannot hold. */
export function parseNumber(literal: string): number | bigint {
  const value = Number(literal);
  return INTEGER.test(literal) && !Number.isSafeInteger(value) ? BigInt(literal) : value;
}

/** `JSON.parse`, with integers that a number cannot hold as `bigint`. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!MANY_DIGITS.test(text)) return value;
  const marked = text.replace(STRING_OR_NUMBER, (literal) =>
    typeof parseNumber(literal) === 'bigint' ? `"${MARK}${literal}"` : literal,
  );
  if (marked.length === text.length) return value;
  return JSON.parse(marked, (_name, member: unknown) =>
    typeof member === 'string' && member.startsWith(MARK)
      ? BigInt(member.slice(MARK.length))
      : member,
  );
}

/** `JSON.stringify`, with each `bigint` as a bare integer. */
export function writeJson(value: unknown): string {
  // Some hosts give BigInt a toJSON, with which the native call would quietly write strings.
  if (!('toJSON' in BigInt.prototype)) {
    try {
      return JSON.stringify(value);
    } catch {
      // A bigint. Anything else throws again below.
    }
  }
  return JSON.stringify(value, markBigInteger).replace(MARKED, '$1');
}

function markBigInteger(this: Record<string, unknown>, name: string, member: unknown): unknown {
  const original = this[name];
  return typeof original === 'bigint' ? `${MARK}${original}` : member;
}
