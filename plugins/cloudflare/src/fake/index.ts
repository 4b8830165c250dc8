import { startStandIn, type RemoteObject, type StandInService } from '@provisio/stand-in';
import { startDnsServer } from '@provisio/stand-in/dns';
import { failure } from './envelope.js';
import { published } from './published.js';
import { rateLimiter, type RateLimit } from './rate-limit.js';
import { newId, saveRecord, type Zone } from './records.js';
import { API_PATH, serveRecords } from './routes.js';

export interface CloudflareStandInOptions {
  token?: string;
  /** Zones that exist from the start. */
  zones?: string[];
  /** 1,200 requests in five minutes by default. */
  rateLimit?: RateLimit;
  /** The most records on a page. 100 by default. */
  pageSize?: number;
}

/** A record as Cloudflare's API takes it. */
export interface PlantedRecord {
  zone: string;
  name: string;
  type: string;
  content: string;
  /** The fields of an SRV or a CAA record, from which its `content` is written. */
  data?: Record<string, string | number>;
  ttl?: number;
  priority?: number;
  proxied?: boolean;
  comment?: string;
}

export interface CloudflareStandIn extends StandInService<{ url: string; token: string }> {
  /** Where it answers DNS queries. */
  readonly dns: { host: string; port: number };
  /** Adds an active zone. */
  plantZone(name: string): void;
  /** Sets the status of the newest zone of this name. */
  setZoneStatus(name: string, status: 'initializing' | 'pending' | 'active' | 'moved'): void;
  /** Adds someone else's record, and returns its id. */
  plantRecord(record: PlantedRecord): string;
  /** Changes a record by hand. */
  change(
    object: Pick<RemoteObject, 'type' | 'id'>,
    changes: Partial<Omit<PlantedRecord, 'zone'>>,
  ): void;
  /** Deletes one of `objects()` by hand. */
  remove(object: Pick<RemoteObject, 'type' | 'id'>): void;
}

function objectsOf(zone: Zone): RemoteObject[] {
  return [...zone.records.values()].map((record) => ({
    type: 'record',
    id: record.id,
    data: { zone: zone.name, ...structuredClone(record) },
  }));
}

/** Starts a stand-in for Cloudflare's DNS records API and its name servers. */
export async function startCloudflareStandIn(
  options: CloudflareStandInOptions = {},
): Promise<CloudflareStandIn> {
  const { token = 'stand-in-token', pageSize = 100 } = options;
  const zones: Zone[] = [];
  const throttle = rateLimiter(options.rateLimit ?? { requests: 1200, windowMs: 5 * 60_000 });
  const route = serveRecords(zones, pageSize);

  function plantZone(name: string) {
    zones.push({ id: newId(), name: name.toLowerCase(), status: 'active', records: new Map() });
  }

  function setZoneStatus(name: string, status: Zone['status']) {
    const zone = zones.findLast((each) => each.name === name);
    if (!zone) throw new Error(`The stand-in has no zone ${name}.`);
    zone.status = status;
  }

  function plantRecord(record: PlantedRecord) {
    const zone = zones.find(({ name }) => name === record.zone);
    if (!zone) throw new Error(`The stand-in has no zone ${record.zone}.`);
    return saveRecord(zone, newId(), record).id;
  }

  function zoneHolding(id: string): Zone {
    const zone = zones.find(({ records }) => records.has(id));
    if (!zone) throw new Error(`The stand-in has no record ${id}.`);
    return zone;
  }

  options.zones?.forEach(plantZone);
  const api = await startStandIn((request) => {
    const isAllowed = request.headers.authorization === `Bearer ${token}`;
    if (!isAllowed) return failure(403, 10000, 'Authentication error');
    return throttle() ?? route(request);
  });
  const nameServer = await startDnsServer(() => published(zones));
  return {
    ...api,
    config: { url: api.url + API_PATH, token },
    dns: nameServer.address,
    objects: () => zones.flatMap(objectsOf),
    plantZone,
    setZoneStatus,
    plantRecord,
    change({ id }, changes) {
      const zone = zoneHolding(id);
      saveRecord(zone, id, { ...zone.records.get(id), ...changes });
    },
    remove: ({ id }) => void zoneHolding(id).records.delete(id),
    async close() {
      await Promise.all([api.close(), nameServer.close()]);
    },
  };
}
