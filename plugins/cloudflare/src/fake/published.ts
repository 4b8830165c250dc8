import type { DnsRecord as Answer, DnsZone } from '@provisio/stand-in/dns';
import type { DnsRecord, Zone } from './records.js';

const AUTOMATIC_TTL_SECONDS = 300;
// Addresses kept for documentation stand in for those of Cloudflare's proxy.
const PROXY = { A: '198.51.100.1', AAAA: '2001:db8:cf::1' };

function answersFor(zone: Zone, record: DnsRecord): Answer[] {
  const { name, type, content, priority } = record;
  const ttl = record.ttl === 1 ? AUTOMATIC_TTL_SECONDS : record.ttl;
  // Until a zone is active, a proxied record is answered with its origin.
  if (record.proxied && zone.status !== 'pending') {
    return Object.entries(PROXY).map(([type, content]) => ({ name, type, ttl, content }));
  }
  const hasPriority = type === 'MX' || type === 'SRV';
  return [{ name, type, ttl, content: hasPriority ? `${priority} ${content}` : content }];
}

/** What Cloudflare's name servers answer. */
export function published(zones: Zone[]): DnsZone[] {
  return zones
    .filter(({ status }) => status !== 'initializing')
    .map((zone) => ({
      name: zone.name,
      records: [...zone.records.values()].flatMap((record) => answersFor(zone, record)),
    }));
}
