import type { Found } from '../contract/resource.js';
import { StepError } from '../errors.js';
import type { Collection } from './collection.js';
import { isFields, type CollectionSettings, type Fields, type LookUp } from './settings.js';

/** How, and by which value, the object with these fields is looked up. */
export function searchFor({ lookUp }: CollectionSettings, fields: Fields) {
  if (lookUp === undefined) throw new StepError('refused', 'The collection has no lookUp.');
  const options: LookUp = typeof lookUp === 'string' ? { field: lookUp } : lookUp;
  const value = fields[options.field];
  if (value === undefined || typeof value === 'object') {
    throw new StepError('refused', `There is no "${options.field}" to look the object up by.`);
  }
  return { options, value: String(value) };
}

export async function findIn(
  collection: Collection,
  fields: Fields,
  key: string,
): Promise<Found<Fields>> {
  const { marker } = collection.settings;
  const matches = await readMatches(collection, fields, key);
  const [first] = matches;
  if (!first) return { is: 'absent' };
  if (marker !== undefined) {
    const ours = matches.find((object) => object[marker] === key);
    return ours ? { is: 'ours', state: ours } : { is: 'foreign', state: first };
  }
  if (matches.length === 1) return { is: 'present', state: first };
  const ids = matches.map((object) => collection.idOf(object)).join(', ');
  throw new StepError('refused', `Several objects match (${ids}), and no marker tells them apart.`);
}

// A service may ignore the filter or match parts of a value, so its list is filtered again.
async function readMatches(collection: Collection, fields: Fields, key: string) {
  const { marker } = collection.settings;
  const { options, value } = searchFor(collection.settings, fields);
  const fold = (text: string) => (options.caseSensitive ? text : text.toLowerCase());
  const matches = new Map<unknown, Fields>();
  for await (const item of collection.search(options, value)) {
    if (!isFields(item) || item[options.field] === undefined) {
      throw new StepError('unknown', `The look-up lists an object with no "${options.field}".`);
    }
    const isMarked = marker !== undefined && item[marker] === key;
    if (!isMarked && fold(String(item[options.field])) !== fold(value)) continue;
    // A list may give summaries, without the marker or other fields of the state.
    const id = collection.idOf(item);
    const object = await collection.lookUp(id);
    if (!object) throw new StepError('try-later', `The look-up lists ${id}, which cannot be read.`);
    matches.set(id, object);
  }
  return [...matches.values()];
}
