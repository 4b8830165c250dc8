import { startStandIn, type RemoteObject, type StandInService } from '@provisio/stand-in';
import { startDnsServer, type DnsZone } from '@provisio/stand-in/dns';
import { serveZones } from './routes.js';
import { DEFAULT_SOA_CONTENT, newZone, patchZone, soaOf, type Zone } from './zones.js';

export interface PowerDnsStandInOptions {
  apiKey?: string;
  /** Zones that exist from the start, as someone else's. */
  zones?: string[];
  /** The server's `default-soa-content`, with all seven fields. PowerDNS's placeholder by default. */
  defaultSoaContent?: string;
}

/** A record, with its content as a zone file writes it: TXT in quotes, names ending in a dot. */
export interface PlantedRecord {
  zone: string;
  name: string;
  type: string;
  content: string;
  ttl?: number;
  disabled?: boolean;
}

export interface PowerDnsStandIn extends StandInService<{ url: string; apiKey: string }> {
  /** Where it answers DNS queries. */
  readonly dns: { host: string; port: number };
  /** `recordWritesFail`: a write of records answers 500, and a new zone is left with no SOA. */
  readonly quirks: { recordWritesFail: boolean };
  /** Adds someone else's zone. */
  plantZone(name: string): void;
  /** Adds someone else's value. A `ttl` applies to the whole set. */
  plantRecord(record: PlantedRecord): void;
  /** Deletes one of `objects()` by hand. */
  remove(object: Pick<RemoteObject, 'type' | 'id'>): void;
}

const dotted = (name: string) => name.toLowerCase().replace(/\.?$/, '.');
const undotted = (name: string) => name.slice(0, -1);

/** Each value in the zone, but for the SOA and NS records that come with the zone itself. */
function valuesOf(zone: Zone) {
  return zone.rrsets
    .filter(({ name, type }) => name !== zone.name || !['SOA', 'NS'].includes(type))
    .flatMap((set) =>
      set.records.map((record) => {
        const id = `${undotted(set.name)}/${set.type}/${record.content}`;
        return { id, set, record };
      }),
    );
}

function objectsOf(zone: Zone): RemoteObject[] {
  const { kind, account } = zone;
  const name = undotted(zone.name);
  const nameservers = zone.rrsets
    .filter((set) => set.name === zone.name && set.type === 'NS')
    .flatMap((set) => set.records.map((record) => record.content));
  const records = valuesOf(zone).map(({ id, set, record }) => ({
    type: 'record',
    id,
    data: { zone: name, name: undotted(set.name), type: set.type, ttl: set.ttl, ...record },
  }));
  return [{ type: 'zone', id: name, data: { name, kind, account, nameservers } }, ...records];
}

function published(zone: Zone): DnsZone {
  const records = zone.rrsets.flatMap(({ name, type, ttl, records }) =>
    records
      .filter((record) => !record.disabled)
      .map(({ content }) => ({ name: undotted(name), type, ttl, content })),
  );
  return { name: undotted(zone.name), records };
}

/** Starts a stand-in for PowerDNS Authoritative 4.7: its HTTP API and its name server. */
export async function startPowerDnsStandIn(
  options: PowerDnsStandInOptions = {},
): Promise<PowerDnsStandIn> {
  const { apiKey = 'stand-in-api-key', defaultSoaContent = DEFAULT_SOA_CONTENT } = options;
  const zones = new Map<string, Zone>();
  const uncached = new WeakSet<Zone>();
  const quirks = { recordWritesFail: false };
  const answers = (zone: Zone) => !uncached.has(zone) && soaOf(zone)?.disabled === false;

  function plantZone(name: string) {
    if (zones.has(dotted(name))) throw new Error(`The stand-in already has zone ${name}.`);
    zones.set(dotted(name), newZone({ name: dotted(name), kind: 'Native' }, defaultSoaContent));
  }

  function plantRecord({ type, content, disabled, ...record }: PlantedRecord) {
    const zone = zones.get(dotted(record.zone));
    if (!zone) throw new Error(`The stand-in has no zone ${record.zone}.`);
    const name = dotted(record.name);
    const set = zone.rrsets.find((each) => each.name === name && each.type === type);
    const records = [...(set?.records ?? []), { content, disabled }];
    const ttl = record.ttl ?? (set?.ttl || 3600);
    patchZone(zone, { rrsets: [{ name, type, ttl, records, changetype: 'REPLACE' }] });
  }

  function remove({ type, id }: Pick<RemoteObject, 'type' | 'id'>) {
    if (type === 'zone' && zones.delete(dotted(id))) return;
    const value = [...zones.values()].flatMap(valuesOf).find((each) => each.id === id);
    if (!value) throw new Error(`The stand-in has no ${type} ${id}.`);
    value.set.records = value.set.records.filter((record) => record !== value.record);
  }

  options.zones?.forEach(plantZone);
  const api = await startStandIn(
    serveZones({ apiKey, defaultSoaContent, quirks, zones, uncached }),
  );
  const nameServer = await startDnsServer(() => [...zones.values()].filter(answers).map(published));
  return {
    ...api,
    config: { url: api.url, apiKey },
    dns: nameServer.address,
    objects: () => [...zones.values()].flatMap(objectsOf),
    quirks,
    plantZone,
    plantRecord,
    remove,
    async close() {
      await Promise.all([api.close(), nameServer.close()]);
    },
  };
}
