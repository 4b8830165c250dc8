// What a caller hands in is checked here, before anything is stored or sent.
import { ProvisioError } from '@provisio/core';
import { isStorable } from '@provisio/store/internal';

const LONGEST_NAME = 512;
const LARGEST_INPUT = 1024 * 1024;
const DEEPEST_INPUT = 64;

/** An account's id, a request's id, a signal's name: any text that PostgreSQL can index. */
export function checkName(field: string, value: unknown): string {
  if (typeof value !== 'string') {
    const message = `${field}: expected a string, received ${value === null ? value : typeof value}.`;
    throw new ProvisioError('invalid-input', message);
  }
  if (value === '' || !isStorable(value)) {
    const message = `${field}: expected a text that is not empty, and has no NUL or lone surrogate.`;
    throw new ProvisioError('invalid-input', message);
  }
  if (value.length > LONGEST_NAME) {
    throw new ProvisioError(
      'limit-exceeded',
      `${field}: it can have ${LONGEST_NAME} characters at most.`,
    );
  }
  return value;
}

const isFlag = (value: unknown) => typeof value === 'boolean';
const OPTION_TYPES: Record<string, [fits: (value: unknown) => boolean, expected: string]> = {
  wait: [isFlag, 'true or false'],
  bulk: [isFlag, 'true or false'],
  retain: [isFlag, 'true or false'],
  signal: [(value) => value instanceof AbortSignal, 'an AbortSignal'],
  transaction: [
    (value) => typeof Object(value).transaction === 'function',
    'a Drizzle transaction',
  ],
};

/** A mistyped option must not be ignored: `delete({ targets })` would delete the whole account. */
export function checkOptions(options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    throw new ProvisioError('invalid-input', `Expected an object of options: ${known.join(', ')}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!known.includes(name)) {
      const hint =
        name === 'dryRun'
          ? 'For a dry run, use `provisio.plan`.'
          : `The options are ${known.join(', ')}.`;
      throw new ProvisioError('invalid-input', `Unknown option ${JSON.stringify(name)}. ${hint}`);
    }
    const [fits, expected] = OPTION_TYPES[name] ?? [];
    if (fits && !fits(value))
      throw new ProvisioError('invalid-input', `${name}: expected ${expected}.`);
  }
}

export function checkPageSize(limit: unknown = 50): number {
  if (Number.isInteger(limit) && Number(limit) >= 1 && Number(limit) <= 1_000) return Number(limit);
  throw new ProvisioError('invalid-input', 'limit: expected a whole number from 1 to 1000.');
}

export function checkChoice<Choice extends string>(
  field: string,
  value: Choice | undefined,
  choices: readonly Choice[],
) {
  if (value === undefined || choices.includes(value)) return value;
  throw new ProvisioError('invalid-input', `${field}: expected one of ${choices.join(', ')}.`);
}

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
