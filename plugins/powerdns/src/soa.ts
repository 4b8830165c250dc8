import { HttpError, z, type Http } from '@provisio/core';
import { DEFAULT_TTL, recordSetOf, type RecordSet, type RemoteZone } from './api.js';
import { normalName } from './domain-name.js';

/** The part of a zone's input that its SOA record comes from. */
interface Source {
  name: string;
  nameservers: string[];
  hostmaster?: string;
}

interface Soa {
  primary: string;
  contact: string;
  /** Serial, refresh, retry, expire and minimum. */
  numbers: string[];
  ttl: number;
}

const PLACEHOLDER = 'a.misconfigured.dns.server.invalid';
const DEFAULT_TIMERS = ['10800', '3600', '604800', '3600'];

const settings = z.array(z.object({ name: z.string(), value: z.unknown() }));

const isPlaceholder = (primary: string) => primary.endsWith('.invalid');

/** An email address as an SOA writes it: `j.doe@example.com` is `j\.doe.example.com`. */
function contactOf(address: string): string {
  const [mailbox = '', domain = ''] = address.split('@');
  return `${mailbox.replaceAll('.', '\\.')}.${normalName(domain)}`;
}

export const hostmaster = z.email().refine((address) => {
  const [mailbox = '', domain = ''] = address.split('@');
  const labels = [mailbox, ...domain.split('.')];
  return address.length <= 253 && labels.every((label) => label.length <= 63);
}, 'Expected an address that fits in a domain name, with at most 63 characters before the @');

/** Behind a proxy that keeps the server's settings to itself, there are none. */
async function readSettings(http: Http) {
  try {
    return await http.get('config', { schema: settings });
  } catch (error) {
    if (error instanceof HttpError && ['refused', 'gone'].includes(error.code)) return [];
    throw error;
  }
}

/** The SOA that the server would give the zone. */
async function defaultSoa(http: Http, zone: string): Promise<Soa> {
  const all = await readSettings(http);
  const setting = (wanted: string) => String(all.find(({ name }) => name === wanted)?.value ?? '');
  const content = setting('default-soa-content').replaceAll('@', zone);
  const [given, contact, , ...timers] = content.trim().split(/\s+/);
  const primary = normalName(given || PLACEHOLDER);
  return {
    primary,
    contact: contact && !isPlaceholder(primary) ? normalName(contact) : `hostmaster.${zone}`,
    // PowerDNS raises the serial as it writes.
    numbers: ['0', ...DEFAULT_TIMERS.map((timer, index) => timers[index] ?? timer)],
    ttl: Number(setting('default-ttl')) || DEFAULT_TTL,
  };
}

/** Sets what `source` asks for. Its first name server replaces only a placeholder. */
function applied(soa: Soa, { nameservers: [first], hostmaster }: Source): Soa {
  return {
    ...soa,
    primary: first && isPlaceholder(soa.primary) ? first : soa.primary,
    contact: hostmaster ? contactOf(hostmaster) : soa.contact,
  };
}

function contentOf({ primary, contact, numbers }: Soa): string {
  return [`${primary}.`, `${contact}.`, ...numbers].join(' ');
}

/** PowerDNS answers for no zone that has none. */
export const hasSoa = (zone: RemoteZone) =>
  recordSetOf(zone, normalName(zone.name), 'SOA').records.length > 0;

export async function newSoa(http: Http, source: Source): Promise<RecordSet> {
  const soa = applied(await defaultSoa(http, source.name), source);
  const records = [{ content: contentOf(soa), disabled: false }];
  return { name: `${source.name}.`, type: 'SOA', ttl: soa.ttl, records, comments: [] };
}

/** The SOA after an update, or undefined if it stays. What the input never set is kept. */
export async function changedSoa(
  http: Http,
  zone: RemoteZone,
  previous: Source,
  source: Source,
): Promise<RecordSet | undefined> {
  const set = recordSetOf(zone, normalName(zone.name), 'SOA');
  const [record] = set.records;
  if (!record) return { ...(await newSoa(http, source)), comments: set.comments };
  const [primary = '', contact = '', ...numbers] = record.content.split(' ');
  const current = {
    primary: normalName(primary),
    contact: contact.replace(/\.$/, ''),
    numbers,
    ttl: set.ttl,
  };

  const wanted = applied(current, source);
  const [first] = source.nameservers;
  if (first && current.primary === previous.nameservers[0]) wanted.primary = first;
  if (previous.hostmaster && !source.hostmaster) {
    wanted.contact = (await defaultSoa(http, source.name)).contact;
  }
  if (wanted.primary === current.primary && wanted.contact === current.contact) return undefined;
  return { ...set, records: [{ ...record, content: contentOf(wanted) }] };
}
