import { z } from '@provisio/core';
import { applyChange, change, checkName, Unprocessable, type RecordSet } from './record-sets.js';

export interface Zone {
  name: string;
  kind: string;
  account: string;
  rrsets: RecordSet[];
}

const kind = z.enum(['Native', 'Master', 'Slave']);
const settings = z.object({ kind: kind.optional(), account: z.string().max(40).optional() });
const creation = settings.extend({
  name: z.string().toLowerCase(),
  kind,
  nameservers: z.array(z.string()).default([]),
});

function parse<Body>(schema: z.ZodType<Body>, json: unknown): Body {
  const result = schema.safeParse(json);
  if (!result.success) throw new Unprocessable(z.prettifyError(result.error));
  return result.data;
}

export function newZone(json: unknown): Zone {
  const { name, kind, account = '', nameservers } = parse(creation, json);
  checkName(name);
  const zone = { name, kind, account, rrsets: [] };
  const apex = (type: string, contents: string[]) => {
    const records = contents.map((content) => ({ content }));
    return { name, type, ttl: 3600, changetype: 'REPLACE', records };
  };
  const soa = `a.misconfigured.dns.server.invalid. hostmaster.${name} 1 10800 3600 604800 3600`;
  patchZone(zone, { rrsets: [apex('SOA', [soa]), apex('NS', nameservers)] });
  return zone;
}

export function changeSettings(zone: Zone, json: unknown): void {
  Object.assign(zone, parse(settings, json));
}

/** All or nothing. */
export function patchZone(zone: Zone, json: unknown): void {
  const { rrsets } = parse(z.object({ rrsets: z.array(change) }), json);
  zone.rrsets = rrsets.reduce((sets, each) => applyChange(zone.name, sets, each), zone.rrsets);
}
