import { ProvisioError } from '@provisio/core';

const LARGEST_INPUT = 1024 * 1024;
const DEEPEST_INPUT = 64;

/** A copy of data that can be stored as it is, within the limits on size and depth. */
export function checkData(field: string, data: unknown): unknown {
  let size = 0;
  const path: string[] = [field];
  const tooMuch = (what: string) => new ProvisioError('limit-exceeded', `${field}: it is ${what}.`);

  const copy = (value: unknown): unknown => {
    size += typeof value === 'string' ? value.length + 2 : 4;
    if (size > LARGEST_INPUT) throw tooMuch(`larger than the limit of ${LARGEST_INPUT} characters`);
    if (typeof value === 'object' && value !== null) return copyObject(value);
    if (
      typeof value === 'number'
        ? Number.isFinite(value)
        : !['function', 'symbol'].includes(typeof value)
    ) {
      return value;
    }
    throw new ProvisioError(
      'invalid-input',
      `${path.join('.')}: ${typeof value === 'number' ? value : `a ${typeof value}`} cannot be stored.`,
    );
  };
  const copyMember = (name: string, value: unknown) => {
    size += name.length;
    if (path.push(name) > DEEPEST_INPUT + 1)
      throw tooMuch(`nested deeper than the limit of ${DEEPEST_INPUT} levels`);
    const copied = copy(value);
    path.pop();
    return copied;
  };
  const copyObject = (value: object) => {
    if (Array.isArray(value))
      return Array.from(value, (item, index) => copyMember(String(index), item ?? null));
    if (value instanceof Date && !Number.isNaN(value.getTime())) return new Date(value);
    const kind = Object.prototype.toString.call(value).slice(8, -1);
    if (kind !== 'Object')
      throw new ProvisioError('invalid-input', `${path.join('.')}: this ${kind} cannot be stored.`);
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) => [name, copyMember(name, member)]),
    );
  };
  return copy(data);
}
