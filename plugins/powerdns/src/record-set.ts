import type { Http } from '@provisio/core';
import { writeRecordSets, type RecordSet } from './api.js';
import { alignMarkers, digestOf, markerFor, markerIn } from './markers.js';
import { normalValue, type RecordType } from './record-value.js';
import { quoteTxt, unquoteTxt } from './txt.js';

/** One value of a record set. */
export interface Entry {
  value: string;
  content: string;
  disabled: boolean;
  /** The key in the value's marker, or null when it has none. */
  marker: string | null;
}

export function contentOf(type: RecordType, value: string): string {
  if (type === 'TXT') return quoteTxt(value);
  const endsInName = ['CNAME', 'MX', 'NS', 'SRV'].includes(type);
  return endsInName && !value.endsWith('.') ? `${value}.` : value;
}

export function entriesOf(set: RecordSet, type: RecordType): Entry[] {
  const markers = set.comments.flatMap((comment) => markerIn(comment) ?? []);
  const keys = new Map(markers.map(({ digest, key }) => [digest, key]));
  return set.records.map(({ content, disabled }) => {
    const value = type === 'TXT' ? unquoteTxt(content) : normalValue(type, content);
    // The same text written another way is another record, and not the one that was marked.
    const mayBeMarked = (type !== 'TXT' && type !== 'CAA') || content === contentOf(type, value);
    const marker = (mayBeMarked && keys.get(digestOf(value))) || null;
    return { value, content, disabled, marker };
  });
}

export function withoutEntry(set: RecordSet, entry: Entry): RecordSet {
  const digest = digestOf(entry.value);
  return {
    ...set,
    records: set.records.filter((record) => record.content !== entry.content),
    comments: set.comments.filter((comment) => markerIn(comment)?.digest !== digest),
  };
}

export function withEntry(set: RecordSet, entry: Entry): RecordSet {
  // A marker outlives a value that was removed by hand.
  const { records, comments } = withoutEntry(set, entry);
  return {
    ...set,
    records: [...records, { content: entry.content, disabled: entry.disabled }],
    comments:
      entry.marker === null ? comments : [...comments, markerFor(entry.value, entry.marker)],
  };
}

/** PowerDNS sorts a set by content, without the trailing dot. */
function byContent(one: Entry, other: Entry): number {
  return one.content.replace(/\.$/, '') < other.content.replace(/\.$/, '') ? -1 : 1;
}

export function writeSet(
  http: Http,
  zone: string,
  type: RecordType,
  set: RecordSet,
): Promise<void> {
  const rows = entriesOf(set, type).sort(byContent);
  const marked = rows.map(({ value, marker }) => (marker === null ? undefined : value));
  return writeRecordSets(http, zone, [{ ...set, comments: alignMarkers(set.comments, marked) }]);
}
