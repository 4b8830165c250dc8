import { router, type Route, type StandInReply, type StandInRequest } from '@provisio/stand-in';
import { checkName, narrow, Unprocessable } from './record-sets.js';
import { changeSettings, newZone, patchZone, type Zone } from './zones.js';

const SERVER = '/api/v1/servers/localhost';
const DONE = { status: 204 };

const failure = (status: number, error: string) => ({ status, json: { error } });

export interface Server {
  apiKey: string;
  defaultSoaContent: string;
  quirks: { recordWritesFail: boolean };
  zones: Map<string, Zone>;
  /** Zones that the name server's cache lacks, so that it does not answer for them. */
  uncached: WeakSet<Zone>;
}

/** The zone API of PowerDNS 4.7. */
export function serveZones({ apiKey, defaultSoaContent, quirks, zones, uncached }: Server) {
  const show = (zone: Zone) => ({ id: zone.name, ...structuredClone(zone) });
  const withZone =
    (route: (zone: Zone, request: StandInRequest) => StandInReply): Route =>
    (request, id = '') => {
      const zone = zones.get(id.toLowerCase().replace(/\.?$/, '.'));
      return zone ? route(zone, request) : failure(404, 'Not Found');
    };

  const route = router(
    {
      [`GET ${SERVER}/config`]: () => ({
        status: 200,
        json: [
          { type: 'ConfigSetting', name: 'default-soa-content', value: defaultSoaContent },
          { type: 'ConfigSetting', name: 'default-ttl', value: '3600' },
        ],
      }),
      [`PUT ${SERVER}/cache/flush`]: ({ query }) => {
        const name = query.get('domain') ?? '';
        checkName(name);
        const zone = zones.get(name);
        if (zone) uncached.delete(zone);
        return { status: 200, json: { count: 0, result: 'Flushed cache.' } };
      },
      [`GET ${SERVER}/zones`]: ({ query }) => ({
        status: 200,
        json: [...zones.values()]
          .filter(({ name }) => (query.get('zone') ?? name) === name)
          .map(({ name, kind, account }) => ({ id: name, name, kind, account })),
      }),
      [`POST ${SERVER}/zones`]: ({ json }) => {
        const zone = newZone(json, defaultSoaContent);
        if (zones.has(zone.name)) return failure(409, 'Conflict');
        zones.set(zone.name, zone);
        if (quirks.recordWritesFail) {
          // The zone's row is written first, outside the transaction that holds all the rest.
          Object.assign(zone, { rrsets: [], soa_edit_api: '' });
          uncached.add(zone);
          return failure(500, 'Internal Server Error');
        }
        return { status: 201, json: show(zone) };
      },
      [`GET ${SERVER}/zones/:id`]: withZone((zone, { query }) => {
        const name = query.get('rrset_name');
        const rrsets = name ? narrow(zone.rrsets, name, query.get('rrset_type')) : zone.rrsets;
        return { status: 200, json: show({ ...zone, rrsets }) };
      }),
      [`PUT ${SERVER}/zones/:id`]: withZone((zone, { json }) => {
        changeSettings(zone, json);
        return DONE;
      }),
      [`PATCH ${SERVER}/zones/:id`]: withZone((zone, { json }) => {
        if (quirks.recordWritesFail) return failure(500, 'Internal Server Error');
        patchZone(zone, json);
        return DONE;
      }),
      [`DELETE ${SERVER}/zones/:id`]: withZone((zone) => {
        zones.delete(zone.name);
        return DONE;
      }),
    },
    { status: 404, text: 'Not Found' },
  );

  return async (request: StandInRequest): Promise<StandInReply> => {
    if (request.headers['x-api-key'] !== apiKey) return { status: 401, text: 'Unauthorized' };
    try {
      const reply = await route(request);
      const text = { 404: 'Not Found', 409: 'Conflict' }[reply.status];
      const wantsJson = request.headers.accept?.includes('application/json');
      return text && !wantsJson ? { status: reply.status, text } : reply;
    } catch (error) {
      if (error instanceof Unprocessable) return failure(422, error.message);
      throw error;
    }
  };
}
