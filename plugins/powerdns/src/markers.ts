// Comments belong to a whole set, so a marker names its value: `<digest of the value> <key>`.
import { createHash } from 'node:crypto';
import type { RecordSet } from './api.js';

type Comment = RecordSet['comments'][number];

const ACCOUNT = 'provisio';
const MARKER = /^([0-9a-f]{24}) (\S+)/;

export const digestOf = (value: string) =>
  createHash('sha256').update(value).digest('hex').slice(0, 24);

export function markerFor(value: string, key: string): Comment {
  return { account: ACCOUNT, content: `${digestOf(value)} ${key}` };
}

/** Goes by the text alone, because PowerDNS-Admin blanks each comment's account when it saves. */
export function markerIn({ content }: Comment): { digest: string; key: string } | undefined {
  const [, digest, key] = MARKER.exec(content) ?? [];
  return digest && key ? { digest, key } : undefined;
}

const isPadding = ({ account, content }: Comment) => account === ACCOUNT && content === '';

/**
 * Puts each marker at its value's position. PowerDNS-Admin pairs values and comments by position, so
 * a marker elsewhere goes when someone deletes that row, and one past the last value goes on any
 * save. It holds in small zones only: PowerDNS 4.7 showed the sets of a zone of 47 records shuffled.
 * `marked` has an item for each value of the set, undefined for those with no marker.
 */
export function alignMarkers(comments: Comment[], marked: (string | undefined)[]): Comment[] {
  const byDigest = new Map(comments.map((comment) => [markerIn(comment)?.digest, comment]));
  const markers = marked.map((value) => {
    if (value === undefined) return undefined;
    const digest = digestOf(value);
    const marker = byDigest.get(digest);
    // A host name typed in again in another case has the same digest, and must not copy the marker.
    byDigest.delete(digest);
    return marker;
  });
  const placed = new Set(markers);
  const others = comments.filter((comment) => !placed.has(comment) && !isPadding(comment));
  const rows = markers
    .slice(0, markers.findLastIndex(Boolean) + 1)
    .map((marker) => marker ?? others.shift() ?? { account: ACCOUNT, content: '' });
  return [...rows, ...others];
}
