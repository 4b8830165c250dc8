import { closest, distance } from 'fastest-levenshtein';
import { ProvisioError } from '../errors.js';

const MOST_LISTED = 8;

function hintFor(name: string, names: string[]): string {
  if (names.length === 0) return 'There are none.';
  const nearest = closest(name, names);
  const isNear =
    name.startsWith(nearest) || distance(name, nearest) <= Math.max(2, name.length / 3);
  if (isNear) return `Did you mean ${JSON.stringify(nearest)}?`;
  const listed = names.slice(0, MOST_LISTED).join(', ');
  return `Known: ${listed}${names.length > MOST_LISTED ? ' and more' : ''}.`;
}

/** The refusal of a name that nothing has, with the one that was likely meant. */
export function unknownName(
  kind: string,
  name: string,
  known: Iterable<string>,
  where = '',
): ProvisioError {
  const place = where && ` (${where})`;
  return new ProvisioError(
    'unknown-name',
    `Unknown ${kind} ${JSON.stringify(name)}${place}. ${hintFor(name, [...known])}`,
  );
}
