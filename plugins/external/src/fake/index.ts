import { randomBytes } from 'node:crypto';
import type { z } from '@provisio/core';
import {
  router,
  startStandIn,
  type RemoteObject,
  type StandInReply,
  type StandInRequest,
  type StandInService,
} from '@provisio/stand-in';
import type { config } from '../config.js';
import { isFields, merge, Users, type Fields } from './users.js';

export interface ExternalStandInOptions {
  /** `users` by default. */
  path?: string;
  idField?: string;
  /** A field for the ownership marker. By default the API has none. */
  markerField?: string;
  /** Fields that it accepts besides `email`, `name` and `active`. Any other is a 400. */
  attributes?: string[];
  /** The one method that changes a user. PATCH by default. */
  updateWith?: 'PATCH' | 'PUT';
  /** The field that wraps every reply. */
  envelope?: string;
  /** With false, a second user with the same address is made instead of refused. */
  uniqueEmails?: boolean;
  pageSize?: number;
  /** How long a new user stays out of searches. */
  lagMs?: number;
}

export interface ExternalStandIn extends StandInService<z.input<typeof config>> {
  /** May be changed at any time. New users stay out of searches for `lagMs`. */
  readonly quirks: { lagMs: number };
  /** Adds someone else's user, and gives its id. */
  plantUser(fields: { email: string } & Fields): string;
  /** Changes a user by hand, with a merge patch. */
  change(object: Pick<RemoteObject, 'type' | 'id'>, patch: Fields): void;
  remove(object: Pick<RemoteObject, 'type' | 'id'>): void;
}

const NO_SUCH_USER = { status: 404, json: { error: 'No such user.' } };

/** A stand-in for a host's own `/users` API, on loopback. */
export async function startExternalStandIn(
  options: ExternalStandInOptions = {},
): Promise<ExternalStandIn> {
  const { path = 'users', idField = 'id', updateWith = 'PATCH', markerField, envelope } = options;
  const { attributes = [], uniqueEmails = true, pageSize = 20 } = options;
  const token = randomBytes(16).toString('hex');
  const fields = ['email', 'name', 'active', ...attributes, ...(markerField ? [markerField] : [])];
  const quirks = { lagMs: options.lagMs ?? 0 };
  const users = new Users({ idField, fields, uniqueEmails }, quirks);
  const answer = (status: number, content: unknown): StandInReply => ({
    status,
    json: envelope ? { [envelope]: content } : content,
  });

  function list({ query }: StandInRequest): StandInReply {
    const page = Number(query.get('page') ?? 1);
    const hasUnknown = [...query.keys()].some((name) => name !== 'email' && name !== 'page');
    if (hasUnknown || !Number.isInteger(page) || page < 1) {
      return { status: 400, json: { error: 'The parameters are email, and page from 1.' } };
    }
    const email = query.get('email') ?? '';
    const found = users.search(email);
    const reply = answer(200, found.slice((page - 1) * pageSize, page * pageSize));
    if (found.length <= page * pageSize) return reply;
    const next = new URLSearchParams({ email, page: String(page + 1) });
    return { ...reply, headers: { link: `</${path}?${next}>; rel="next"` } };
  }

  function create(request: StandInRequest): StandInReply {
    const body = request.json as Fields;
    return users.check(body) ?? answer(201, users.get(users.add(body)));
  }

  function update(request: StandInRequest, id: string): StandInReply {
    if (!users.get(id)) return NO_SUCH_USER;
    const body = request.json as Fields;
    const changed = updateWith === 'PUT' ? body : merge(users.get(id), body);
    const refusal = users.check({ ...body, ...changed, email: changed.email }, id);
    if (refusal) return refusal;
    users.replace(id, changed);
    return answer(200, users.get(id));
  }

  const route = router({
    [`GET /${path}`]: list,
    [`POST /${path}`]: create,
    [`GET /${path}/:id`]: (_, id) => (users.get(id) ? answer(200, users.get(id)) : NO_SUCH_USER),
    [`${updateWith} /${path}/:id`]: update,
    [`${updateWith === 'PUT' ? 'PATCH' : 'PUT'} /${path}/:id`]: () => ({ status: 405 }),
    [`DELETE /${path}/:id`]: (_, id) => (users.rows.delete(id) ? { status: 204 } : NO_SUCH_USER),
  });
  const server = await startStandIn((request) => turnAway(request, token) ?? route(request));

  return {
    ...server,
    config: {
      url: server.url,
      token,
      path,
      idField,
      updateWith,
      ...(markerField && { markerField }),
      ...(envelope && { envelope }),
      suspension: { field: 'active', suspended: false, active: true },
    },
    objects: () =>
      [...users.rows].map(([id, { user }]) => ({ type: 'user', id, data: structuredClone(user) })),
    quirks,
    plantUser: (planted) => users.add(planted),
    change: ({ id }, patch) => {
      if (!users.get(id)) throw new Error(`The stand-in has no user ${id}.`);
      users.replace(id, merge(users.get(id), patch));
    },
    remove: ({ id }) => void users.rows.delete(id),
  };
}

function turnAway({ method, headers, json }: StandInRequest, token: string) {
  if (headers.authorization !== `Bearer ${token}`) {
    return { status: 401, json: { error: 'A valid bearer token is needed.' } };
  }
  if (method === 'GET' || method === 'DELETE') return undefined;
  if (!headers['content-type']?.startsWith('application/json')) {
    return { status: 415, json: { error: 'Only application/json is accepted.' } };
  }
  return isFields(json) ? undefined : { status: 400, json: { error: 'Expected a JSON object.' } };
}
