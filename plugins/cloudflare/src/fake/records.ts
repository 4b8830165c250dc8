import { randomBytes } from 'node:crypto';
import { isIPv4, isIPv6 } from 'node:net';
import { z } from '@provisio/core';
import { Rejected } from './envelope.js';

const sixteenBits = z.int().min(0).max(65_535);
const srvData = z.object({
  priority: sixteenBits,
  weight: sixteenBits,
  port: sixteenBits,
  target: z
    .string()
    .toLowerCase()
    .overwrite((target) => target.replace(/\b\.$/, '')),
});
const caaData = z.object({ flags: z.int().min(0).max(255), tag: z.string(), value: z.string() });

const fields = z.object({
  type: z.enum(['A', 'AAAA', 'CAA', 'CNAME', 'MX', 'NS', 'SRV', 'TXT']),
  name: z
    .string()
    .toLowerCase()
    .regex(/^(\*\.)?[\w-]+(\.[\w-]+)*\.?$/),
  content: z.string().min(1).max(4096),
  ttl: z.union([z.literal(1), z.int().min(60).max(86_400)]).default(1),
  priority: sixteenBits.optional(),
  data: z.union([srvData, caaData]).optional(),
  proxied: z.boolean().default(false),
  // The limits of the free plan.
  comment: z.string().max(100).nullable().default(null),
  tags: z.array(z.string()).max(0).default([]),
});

export type DnsRecord = z.output<typeof fields> & { id: string };

export interface Zone {
  id: string;
  name: string;
  status: 'initializing' | 'pending' | 'active' | 'moved';
  records: Map<string, DnsRecord>;
}

export const newId = () => randomBytes(16).toString('hex');

const STRING = String.raw`"([^"\\]|\\.)*"`;
const isHost = (content: string) => /^[\w-]+(\.[\w-]+)*\.?$/.test(content);
const FORMATS: Record<DnsRecord['type'], (content: string) => boolean> = {
  A: isIPv4,
  AAAA: isIPv6,
  CAA: (content) => /^\d+ [a-z\d]+ "/i.test(content),
  CNAME: isHost,
  MX: (content) => content === '.' || isHost(content),
  NS: isHost,
  SRV: (content) => /^\d+ \d+ (\.|[\w-]+(\.[\w-]+)*)$/.test(content),
  TXT: (content) => !content.includes('"') || new RegExp(`^${STRING}( ${STRING})*$`).test(content),
};

function parse<Body>(schema: z.ZodType<Body>, json: unknown): Body {
  const result = schema.safeParse(json);
  if (!result.success) throw new Rejected(1004, z.prettifyError(result.error));
  return result.data;
}

/** SRV and CAA records are set through `data` alone. Their `content` is written from it. */
function withContent(json: unknown): object {
  const given = parse(z.looseObject({ type: z.string() }), json);
  if (given.type === 'SRV') {
    const { priority, weight, port, target } = parse(srvData, given.data);
    return { ...given, priority, content: `${weight} ${port} ${target}` };
  }
  if (given.type === 'CAA') {
    const { flags, tag, value } = parse(caaData, given.data);
    return { ...given, content: `${flags} ${tag} ${JSON.stringify(value)}` };
  }
  return given;
}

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
  const record = { ...parse(fields, withContent(json)), id };
  if (!FORMATS[record.type](record.content)) {
    throw new Rejected(9005, `Content for ${record.type} record is invalid.`);
  }
  if (record.type === 'MX' && record.priority === undefined) {
    throw new Rejected(9100, 'priority is a required field.');
  }
  if (record.proxied && !['A', 'AAAA', 'CNAME'].includes(record.type)) {
    throw new Rejected(9004, 'This record type cannot be proxied.');
  }
  // A name outside the zone is not refused, but taken as relative to it.
  record.name = record.name.replace(/\.$/, '');
  if (!`.${record.name}`.endsWith(`.${zone.name}`)) record.name += `.${zone.name}`;
  // Text is kept as it came, with or without quotes, so `a` and `"a"` are two records.
  if (record.type !== 'TXT' && record.type !== 'CAA') {
    record.content = record.content.toLowerCase().replace(/\b\.$/, '');
  }
  if (record.proxied) record.ttl = 1;
  for (const other of zone.records.values()) {
    if (other.id !== id && other.name === record.name) checkNeighbour(record, other);
  }
  zone.records.set(id, record);
  return record;
}
