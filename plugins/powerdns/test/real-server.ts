import { startPowerDns } from '@provisio/test-support/powerdns';

function objectsOf({ name, kind, account, rrsets }) {
  const isApex = (set) => set.name === name && ['SOA', 'NS'].includes(set.type);
  const nameservers = rrsets.find((set) => isApex(set) && set.type === 'NS')?.records;
  const records = rrsets
    .filter((set) => !isApex(set))
    .flatMap(({ name, type, ttl, records }) =>
      records.map((record) => ({
        type: 'record',
        id: `${name}/${type}/${record.content}`,
        data: { ttl, ...record },
      })),
    );
  return [{ type: 'zone', id: name, data: { kind, account, nameservers } }, ...records];
}

/** Debian's PowerDNS, with `objects()` read from its API. */
export async function startRealServer() {
  const server = await startPowerDns();
  const { url, apiKey } = server.config;

  async function get(path) {
    const reply = await fetch(url + path, { headers: { 'x-api-key': apiKey } });
    if (!reply.ok) throw new Error(`GET ${path} answered ${reply.status}.`);
    return reply.json();
  }

  async function objects() {
    const zones = await get('/api/v1/servers/localhost/zones');
    return (await Promise.all(zones.map((zone) => get(zone.url)))).flatMap(objectsOf);
  }

  return { ...server, url, objects };
}
