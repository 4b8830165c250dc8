import { router, type Route, type StandInReply, type StandInRequest } from '@provisio/stand-in';
import type { Directory, Entry, Kind } from './directory.js';
import { applyPatch, parseFilter, ScimError } from './protocol.js';
import type { ScimQuirks } from './quirks.js';

export const BASE = '/scim/v2';
export const TOKEN = 'scim-stand-in-token';

const MEDIA_TYPE = 'application/scim+json';
const versionOf = (entry: Entry) => `W/"${entry.version}"`;

function reply(status: number, json: unknown, headers = {}): StandInReply {
  return { status, json, headers: { 'content-type': MEDIA_TYPE, ...headers } };
}

function errorReply({ status, scimType, message }: ScimError, headers = {}): StandInReply {
  const schemas = ['urn:ietf:params:scim:api:messages:2.0:Error'];
  return reply(status, { schemas, status: String(status), scimType, detail: message }, headers);
}

export function scimHandler(directory: Directory, quirks: ScimQuirks) {
  function show(entry: Entry) {
    const hidden = entry.kind === 'group' && !quirks.listsMembers ? { members: [] } : {};
    return { ...entry.attributes, ...hidden, id: entry.id, meta: { version: versionOf(entry) } };
  }

  function list(kind: Kind, query: URLSearchParams): StandInReply {
    let entries = directory.visible(kind).filter(({ listedFrom }) => listedFrom <= Date.now());
    const filter = query.get('filter');
    if (filter !== null && quirks.filters === 'refused') {
      throw new ScimError(400, 'Filters are not supported.', 'invalidFilter');
    }
    if (filter !== null && quirks.filters === 'applied') {
      const matches = parseFilter(filter);
      entries = entries.filter(({ id, attributes }) => matches({ ...attributes, id }));
    }
    const cursor = quirks.paging === 'cursor' ? query.get('cursor') : null;
    const startIndex = quirks.paging === 'index' ? Number(query.get('startIndex') ?? 1) : 1;
    const start = cursor ? Number(atob(cursor)) : Math.max(startIndex, 1) - 1;
    const end = start + Math.min(Number(query.get('count') ?? Infinity), quirks.pageSize);
    const page = entries.slice(start, end).map(show);
    const position =
      cursor === null
        ? { totalResults: entries.length, startIndex: start + 1 }
        : { nextCursor: end < entries.length ? btoa(String(end)) : undefined };
    return reply(200, {
      schemas: ['urn:ietf:params:scim:api:messages:2.0:ListResponse'],
      ...position,
      itemsPerPage: page.length,
      Resources: page.length > 0 || cursor !== null ? page : undefined,
    });
  }

  function routesOf(kind: Kind, path: string): Record<string, Route> {
    return {
      [`GET ${path}`]: ({ query }) => list(kind, query),
      [`POST ${path}`]: ({ json }) => {
        const entry = directory.create(kind, json);
        return reply(201, show(entry), { location: `${path}/${entry.id}` });
      },
      [`GET ${path}/:id`]: (_, id) => reply(200, show(directory.get(kind, id))),
      [`PUT ${path}/:id`]: ({ json, headers }, id) => {
        const entry = directory.get(kind, id);
        if (headers['if-match'] && headers['if-match'] !== versionOf(entry)) {
          throw new ScimError(412, 'The resource has changed.');
        }
        directory.replace(entry, json);
        return reply(200, show(entry));
      },
      [`PATCH ${path}/:id`]: ({ json }, id) => {
        if (!quirks.patch) throw new ScimError(501, 'PATCH is not supported.');
        const entry = directory.get(kind, id);
        directory.replace(entry, applyPatch(entry.attributes, json));
        return quirks.patchStatus === 204 ? { status: 204 } : reply(200, show(entry));
      },
      [`DELETE ${path}/:id`]: (_, id) => {
        directory.delete(directory.get(kind, id));
        return { status: 204 };
      },
    };
  }

  const route = router(
    { ...routesOf('user', `${BASE}/Users`), ...routesOf('group', `${BASE}/Groups`) },
    { status: 404, text: 'Not Found' },
  );

  return async (request: StandInRequest): Promise<StandInReply> => {
    if (request.headers.authorization !== `Bearer ${TOKEN}`) {
      return errorReply(new ScimError(401, 'The token is not valid.'));
    }
    if (quirks.throttleSeconds !== undefined) {
      const headers = { 'retry-after': String(quirks.throttleSeconds) };
      return errorReply(new ScimError(429, 'Too many requests.'), headers);
    }
    if (request.text && !request.headers['content-type']?.startsWith(MEDIA_TYPE)) {
      return errorReply(new ScimError(415, `Send ${MEDIA_TYPE}.`));
    }
    try {
      return await route(request);
    } catch (error) {
      if (error instanceof ScimError) return errorReply(error);
      throw error;
    }
  };
}
