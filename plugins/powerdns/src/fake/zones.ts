import { z } from '@provisio/core';
import { applyChange, change, checkName, Unprocessable, type RecordSet } from './record-sets.js';

export const DEFAULT_SOA_CONTENT =
  'a.misconfigured.dns.server.invalid hostmaster.@ 0 10800 3600 604800 3600';

export interface Zone {
  name: string;
  kind: string;
  account: string;
  /** Unless it is empty, each change raises the serial. */
  soa_edit_api: string;
  rrsets: RecordSet[];
}

const kind = z.enum(['Native', 'Master', 'Slave']);
const settings = z.object({
  kind: kind.optional(),
  account: z.string().max(40).optional(),
  soa_edit_api: z.string().optional(),
});
const creation = settings.extend({
  name: z.string().toLowerCase(),
  kind,
  nameservers: z.array(z.string()).default([]),
  rrsets: z.array(change.omit({ changetype: true })).default([]),
});

function parse<Body>(schema: z.ZodType<Body>, json: unknown): Body {
  const result = schema.safeParse(json);
  if (!result.success) throw new Unprocessable(z.prettifyError(result.error));
  return result.data;
}

function defaultSoa(zone: string, setting: string): string {
  const [primary, contact, , ...timers] = setting.replaceAll('@', zone).split(' ');
  const names = [primary, contact].map((name) => name?.replace(/\.?$/, '.'));
  return [...names, 0, ...timers].join(' ');
}

export function newZone(json: unknown, defaultSoaContent: string): Zone {
  const { nameservers, rrsets, ...given } = parse(creation, json);
  const { name } = given;
  checkName(name);
  const zone = { account: '', soa_edit_api: 'DEFAULT', ...given, rrsets: [] };
  const has = (type: string) =>
    rrsets.some((set) => set.name === name && set.type === type && set.records?.length);
  const apex = (type: string, contents: string[]) => {
    const records = contents.map((content) => ({ content, disabled: false }));
    return { name, type, ttl: 3600, records };
  };
  if (nameservers.length > 0 && has('NS')) {
    throw new Unprocessable('Give the name servers as a list or as a record set, not as both');
  }
  if (!has('SOA')) rrsets.push(apex('SOA', [defaultSoa(name, defaultSoaContent)]));
  if (nameservers.length > 0) rrsets.push(apex('NS', nameservers));
  patchZone(zone, { rrsets: rrsets.map((set) => ({ ...set, changetype: 'REPLACE' })) });
  return zone;
}

export function changeSettings(zone: Zone, json: unknown): void {
  Object.assign(zone, parse(settings, json));
}

export function soaOf(zone: Zone) {
  return zone.rrsets.find((set) => set.name === zone.name && set.type === 'SOA')?.records[0];
}

/** All or nothing. */
export function patchZone(zone: Zone, json: unknown): void {
  const { rrsets } = parse(z.object({ rrsets: z.array(change) }), json);
  zone.rrsets = rrsets.reduce((sets, each) => applyChange(zone.name, sets, each), zone.rrsets);
  const soa = soaOf(zone);
  if (soa && zone.soa_edit_api) {
    soa.content = soa.content.replace(/ \d+/, (serial) => ` ${Number(serial) + 1}`);
  }
}
