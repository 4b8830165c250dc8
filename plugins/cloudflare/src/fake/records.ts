import { randomBytes } from 'node:crypto';
import { isIPv4, isIPv6 } from 'node:net';
import { z } from '@provisio/core';
import { Rejected } from './envelope.js';

const fields = z.object({
  type: z.enum(['A', 'AAAA', 'CNAME', 'MX', 'NS', 'TXT']),
  name: z
    .string()
    .toLowerCase()
    .regex(/^(\*\.)?[\w-]+(\.[\w-]+)*\.?$/),
  content: z.string().min(1).max(4096),
  ttl: z.union([z.literal(1), z.int().min(60).max(86_400)]).default(1),
  priority: z.int().min(0).max(65_535).optional(),
  proxied: z.boolean().default(false),
  // The limits of the free plan.
  comment: z.string().max(100).nullable().default(null),
  tags: z.array(z.string()).max(0).default([]),
});

export type DnsRecord = z.output<typeof fields> & { id: string };

export interface Zone {
  id: string;
  name: string;
  records: Map<string, DnsRecord>;
}

export const newId = () => randomBytes(16).toString('hex');

const STRING = String.raw`"([^"\\]|\\.)*"`;
const isHost = (content: string) => /^[\w-]+(\.[\w-]+)*\.?$/.test(content);
const FORMATS: Record<DnsRecord['type'], (content: string) => boolean> = {
  A: isIPv4,
  AAAA: isIPv6,
  CNAME: isHost,
  MX: (content) => content === '.' || isHost(content),
  NS: isHost,
  TXT: (content) => !content.includes('"') || new RegExp(`^${STRING}( ${STRING})*$`).test(content),
};

function checkNeighbour(record: DnsRecord, other: DnsRecord): void {
  const types = [record.type, other.type];
  const same = ['type', 'content', 'priority'] as const;
  if (same.every((field) => record[field] === other[field])) {
    throw new Rejected(81058, 'An identical record already exists.');
  }
  if (types.includes('CNAME') && types.every((type) => ['A', 'AAAA', 'CNAME'].includes(type))) {
    throw new Rejected(81053, 'An A, AAAA, or CNAME record with that host already exists.');
  }
  if (types.includes('NS') && record.type !== other.type) {
    throw new Rejected(81056, 'NS records cannot share a name with records of another type.');
  }
}

/** Checks, normalises and stores a record. */
export function saveRecord(zone: Zone, id: string, json: unknown): DnsRecord {
  const parsed = fields.safeParse(json);
  if (!parsed.success) throw new Rejected(1004, z.prettifyError(parsed.error));
  const record = { ...parsed.data, id };
  if (!FORMATS[record.type](record.content)) {
    throw new Rejected(9005, `Content for ${record.type} record is invalid.`);
  }
  if (record.type === 'MX' && record.priority === undefined) {
    throw new Rejected(9100, 'priority is a required field.');
  }
  // A name outside the zone is not refused, but taken as relative to it.
  record.name = record.name.replace(/\.$/, '');
  if (!`.${record.name}`.endsWith(`.${zone.name}`)) record.name += `.${zone.name}`;
  if (record.type !== 'TXT') record.content = record.content.toLowerCase().replace(/\b\.$/, '');
  if (record.proxied) record.ttl = 1;
  for (const other of zone.records.values()) {
    if (other.id !== id && other.name === record.name) checkNeighbour(record, other);
  }
  zone.records.set(id, record);
  return record;
}
