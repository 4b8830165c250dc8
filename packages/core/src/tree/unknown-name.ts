import { closest } from 'fastest-levenshtein';
import { ProvisioError } from '../errors.js';

/** The refusal of a name that nothing has, with the nearest one that something does. */
export function unknownName(
  kind: string,
  name: string,
  known: Iterable<string>,
  where = '',
): ProvisioError {
  const names = [...known];
  const hint = names.length
    ? `Did you mean ${JSON.stringify(closest(name, names))}?`
    : 'There are none.';
  const place = where && ` (${where})`;
  return new ProvisioError(
    'unknown-name',
    `Unknown ${kind} ${JSON.stringify(name)}${place}. ${hint}`,
  );
}
