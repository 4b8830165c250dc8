import { isIPv4, isIPv6 } from 'node:net';
import { z } from '@provisio/core';

export interface RecordSet {
  name: string;
  type: string;
  ttl: number;
  records: { content: string; disabled: boolean }[];
  comments: { content: string; account: string; modified_at: number }[];
}

/** Answered with 422. */
export class Unprocessable extends Error {}

export const change = z.object({
  name: z.string().toLowerCase(),
  type: z.string(),
  changetype: z.enum(['REPLACE', 'DELETE'], 'Changetype not understood'),
  ttl: z.int().optional(),
  records: z
    .array(z.object({ content: z.string(), disabled: z.boolean().default(false) }))
    .optional(),
  comments: z
    .array(
      z.object({
        content: z.string(),
        account: z.string(),
        modified_at: z.int().default(() => Math.floor(Date.now() / 1000)),
      }),
    )
    .optional(),
});

export function checkName(name: string): void {
  if (!name.endsWith('.')) throw new Unprocessable(`DNS Name '${name}' is not canonical`);
  if (!/^(\*\.)?([\w/-]{1,63}\.)+$/.test(name)) {
    throw new Unprocessable(`Name '${name}' contains unsupported characters`);
  }
}

const STRING = String.raw`"([^"\\]|\\\d{3}|\\\D)*"`;
const isName = (content: string) => /^([\w-]+\.)+$/.test(content);
const FORMATS: Record<string, (content: string) => boolean> = {
  A: isIPv4,
  AAAA: (content) => isIPv6(content) && !content.includes('.'),
  CAA: (content) => new RegExp(`^\\d{1,3} [a-zA-Z\\d]+ ${STRING}$`).test(content),
  CNAME: isName,
  DNAME: isName,
  DS: (content) => /^(\d+ ){3}[a-f\d]+$/.test(content),
  MX: (content) => /^\d+ (\.|([a-z\d-]+\.)+)$/i.test(content),
  NS: (content) => /^([a-z\d-]+\.)+$/i.test(content),
  SOA: (content) => /^\S+\. \S+\.( \d+){5}$/.test(content),
  SRV: (content) => /^(\d+ ){3}(\.|([a-z\d-]+\.)+)$/i.test(content),
  TXT: (content) => new RegExp(`^${STRING}( ${STRING})*$`).test(content),
};

function checkRecords({ name, type, records }: RecordSet, others: RecordSet[]): void {
  const contents = records.map((record) => record.content);
  const malformed = contents.find((content) => !FORMATS[type]?.(content));
  if (malformed !== undefined) {
    throw new Unprocessable(`Record ${name}/${type} '${malformed}': Not in expected format`);
  }
  if (new Set(contents).size < contents.length) {
    throw new Unprocessable(`Duplicate record in RRset ${name} IN ${type}`);
  }
  if (type === 'CNAME' && records.length > 1) {
    throw new Unprocessable(`RRset ${name} IN CNAME has more than one record`);
  }
  const clashes = (other: RecordSet) =>
    other.name === name && other.records.length > 0 && [type, other.type].includes('CNAME');
  if (records.length > 0 && others.some(clashes)) {
    throw new Unprocessable(`RRset ${name} IN ${type}: Conflicts with pre-existing RRset`);
  }
}

/** PowerDNS sorts a set's values, with no trailing dot. Its comments stay in the order given. */
function byContent(one: { content: string }, other: { content: string }): number {
  return one.content.replace(/\.$/, '') < other.content.replace(/\.$/, '') ? -1 : 1;
}

/** The zone's sets after one change. What a REPLACE leaves out, records or comments, is kept. */
export function applyChange(
  zone: string,
  sets: RecordSet[],
  { name, type, changetype, ttl, records, comments }: z.output<typeof change>,
): RecordSet[] {
  checkName(name);
  const old = sets.find((set) => set.name === name && set.type === type);
  const others = sets.filter((set) => set !== old);
  if (changetype === 'DELETE') return others;
  if (!`.${name}`.endsWith(`.${zone}`)) {
    throw new Unprocessable(`RRset ${name} IN ${type}: Name is out of zone`);
  }
  if (!records && !comments) throw new Unprocessable(`No change for RRset ${name} IN ${type}`);
  if (records && ttl === undefined) {
    throw new Unprocessable("Key 'ttl' not an Integer or not present");
  }
  const set = {
    name,
    type,
    ttl: (records ? ttl : old?.ttl) ?? 0,
    records: records?.toSorted(byContent) ?? old?.records ?? [],
    comments: comments ?? old?.comments ?? [],
  };
  checkRecords(set, others);
  if (set.records.length > 0) return [...others, set];
  return set.comments.length > 0 ? [...others, { ...set, ttl: 0 }] : others;
}

/** As PowerDNS 4.7 narrows a zone: no disabled records, but the comments of every set. */
export function narrow(sets: RecordSet[], name: string, type: string | null): RecordSet[] {
  return sets
    .map((set) => {
      const isWanted = set.name === name && (type === null || set.type === type);
      const records = set.records.filter((record) => isWanted && !record.disabled);
      return { ...set, records, ttl: records.length > 0 ? set.ttl : 0 };
    })
    .filter((set) => set.records.length > 0 || set.comments.length > 0);
}
