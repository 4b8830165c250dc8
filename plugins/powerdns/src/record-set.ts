import { createHash } from 'node:crypto';
import type { RecordSet } from './api.js';
import { normalValue, type RecordType } from './record-input.js';
import { quoteTxt, unquoteTxt } from './txt.js';

/** One value of a record set. */
export interface Entry {
  value: string;
  content: string;
  disabled: boolean;
  /** The key in the value's marker, or null when it has none. */
  marker: string | null;
}

// Comments belong to a whole set, so a marker names its value: `<digest of the value> <key>`.
const MARKER_ACCOUNT = 'provisio';

export const digestOf = (value: string) =>
  createHash('sha256').update(value).digest('hex').slice(0, 24);

const marks = (comment: RecordSet['comments'][number], value: string) =>
  comment.account === MARKER_ACCOUNT && comment.content.startsWith(`${digestOf(value)} `);

export function contentOf(type: RecordType, value: string): string {
  if (type === 'TXT') return quoteTxt(value);
  return type === 'A' || type === 'AAAA' || value.endsWith('.') ? value : `${value}.`;
}

export function entriesOf(set: RecordSet, type: RecordType): Entry[] {
  const markers = new Map(
    set.comments
      .filter((comment) => comment.account === MARKER_ACCOUNT)
      .map((comment) => comment.content.split(' ') as [string, string]),
  );
  return set.records.map(({ content, disabled }) => {
    const value = type === 'TXT' ? unquoteTxt(content) : normalValue(type, content);
    // The same text split another way is another record, and not the one that was marked.
    const mayBeMarked = type !== 'TXT' || content === quoteTxt(value);
    const marker = (mayBeMarked && markers.get(digestOf(value))) || null;
    return { value, content, disabled, marker };
  });
}

export function withoutEntry(set: RecordSet, entry: Entry): RecordSet {
  return {
    ...set,
    records: set.records.filter((record) => record.content !== entry.content),
    comments: set.comments.filter((comment) => !marks(comment, entry.value)),
  };
}

export function withEntry(set: RecordSet, entry: Entry): RecordSet {
  // A marker outlives a value that was removed by hand.
  const { records, comments } = withoutEntry(set, entry);
  const marker = { account: MARKER_ACCOUNT, content: `${digestOf(entry.value)} ${entry.marker}` };
  return {
    ...set,
    records: [...records, { content: entry.content, disabled: entry.disabled }],
    comments: entry.marker === null ? comments : [...comments, marker],
  };
}
