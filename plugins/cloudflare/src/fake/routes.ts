import { router, type Route, type StandInReply, type StandInRequest } from '@provisio/stand-in';
import { failure, Rejected, success } from './envelope.js';
import { newId, saveRecord, type DnsRecord, type Zone } from './records.js';

export const API_PATH = '/client/v4';
const RECORDS = `${API_PATH}/zones/:zone/dns_records`;

function page(items: unknown[], query: URLSearchParams, largest: number): StandInReply {
  const number = Number(query.get('page') ?? 1);
  const size = Math.min(Number(query.get('per_page') ?? 100), largest);
  const result = items.slice((number - 1) * size, number * size);
  const result_info = {
    page: number,
    per_page: size,
    count: result.length,
    total_count: items.length,
    total_pages: Math.ceil(items.length / size),
  };
  return success(result, { result_info });
}

function passesFilters(record: DnsRecord, query: URLSearchParams): boolean {
  const passes = (field: 'type' | 'name' | 'content' | 'comment') => {
    const wanted = query.get(`${field}.exact`) ?? query.get(field);
    return wanted === null || wanted.toLowerCase() === record[field]?.toLowerCase();
  };
  return passes('type') && passes('name') && passes('content') && passes('comment');
}

export function serveRecords(zones: Zone[], pageSize: number) {
  const withZone =
    (route: (zone: Zone, request: StandInRequest, id: string) => StandInReply): Route =>
    (request, zoneId, id = '') => {
      const zone = zones.find((each) => each.id === zoneId);
      if (!zone) return failure(404, 7003, `Could not route to ${request.path}`);
      try {
        return route(zone, request, id);
      } catch (error) {
        if (error instanceof Rejected) return failure(400, error.code, error.message);
        throw error;
      }
    };
  const withRecord = (route: (zone: Zone, record: DnsRecord, json: unknown) => unknown) =>
    withZone((zone, { json }, id) => {
      const record = zone.records.get(id);
      if (!record) return failure(404, 81044, 'Record does not exist.');
      return success(route(zone, record, json));
    });

  return router(
    {
      [`GET ${API_PATH}/zones`]: ({ query }) => {
        const listed = zones
          .filter(({ name }) => (query.get('name') ?? name) === name)
          .map(({ id, name, status }) => ({ id, name, status }));
        return page(listed, query, 50);
      },
      [`GET ${RECORDS}`]: withZone((zone, { query }) => {
        const listed = [...zone.records.values()].filter((record) => passesFilters(record, query));
        return page(listed, query, pageSize);
      }),
      [`POST ${RECORDS}`]: withZone((zone, { json }) => success(saveRecord(zone, newId(), json))),
      [`GET ${RECORDS}/:id`]: withRecord((_, record) => record),
      [`PUT ${RECORDS}/:id`]: withRecord((zone, { id }, json) => saveRecord(zone, id, json)),
      [`PATCH ${RECORDS}/:id`]: withRecord((zone, record, json) =>
        saveRecord(zone, record.id, { ...record, ...(json as object) }),
      ),
      [`DELETE ${RECORDS}/:id`]: withRecord((zone, { id }) => {
        zone.records.delete(id);
        return { id };
      }),
    },
    failure(404, 7000, 'No route for that URI'),
  );
}
