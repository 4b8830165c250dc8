import { inspect, isDeepStrictEqual } from 'node:util';

export interface Difference {
  /** `name.given` */
  path: string;
  from: unknown;
  to: unknown;
}

const isContainer = (value: unknown): value is Record<string, unknown> =>
  Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]';

/** The single values that differ, at any depth. */
export function differences(from: unknown, to: unknown, path: string[] = []): Difference[] {
  if (isDeepStrictEqual(from, to)) return [];
  if (!isContainer(from) && !isContainer(to)) return [{ path: path.join('.'), from, to }];
  const [one = {}, other = {}] = [from, to].map((value) => (isContainer(value) ? value : {}));
  const fields = new Set([...Object.keys(one), ...Object.keys(other)]);
  return [...fields].flatMap((field) => differences(one[field], other[field], [...path, field]));
}

export const show = (value: unknown) => inspect(value, { breakLength: Infinity, depth: 4 });

export function describeDifferences(found: Difference[]): string {
  return found.map(({ path, from, to }) => `${path}: ${show(from)} → ${show(to)}`).join(', ');
}
