import { StepError, z } from '@provisio/core';
import {
  fetchObject,
  isUnsupported,
  scimObject,
  type Endpoint,
  type ScimObject,
  type Service,
} from './endpoint.js';

/** An attribute, or a sub-attribute, or an extension's schema and one of its attributes. */
export type AttributePath = readonly [string] | readonly [string, string];

/** An undefined value unsets the attribute. */
export interface Change {
  path: AttributePath;
  value: unknown;
}

export interface Operation {
  op: 'add' | 'replace' | 'remove';
  path: string;
  value?: unknown;
}

type Attributes = Record<string, unknown> & { schemas?: string[] | undefined };

const complex = z.record(z.string(), z.unknown()).catch({});
const isExtension = (name: string) => name.startsWith('urn:');

export function valueAt(object: Attributes, [name, part]: AttributePath): unknown {
  return (part ? complex.parse(object[name])[part] : object[name]) ?? undefined;
}

export function withChanges(object: Attributes, changes: readonly Change[]): Attributes {
  const changed = { ...object };
  for (const { path, value } of changes) {
    const [name, part] = path;
    changed[name] = part ? { ...complex.parse(changed[name]), [part]: value } : value;
    if (isExtension(name)) changed.schemas = [...new Set([...(changed.schemas ?? []), name])];
  }
  return changed;
}

function toOperation({ path, value }: Change): Operation {
  const written = path.join(isExtension(path[0]) ? ':' : '.');
  return value === undefined
    ? { op: 'remove', path: written }
    : { op: 'replace', path: written, value };
}

/** Sends a PATCH, and answers undefined when this service has to be sent a PUT instead. */
export async function tryPatch(
  { http, config }: Service,
  endpoint: Endpoint,
  id: string,
  operations: readonly Operation[],
): Promise<{ body: unknown } | undefined> {
  if (config.updateWith === 'PUT') return undefined;
  const json = {
    schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'],
    Operations: operations,
  };
  try {
    return { body: await http.patch([endpoint, id], { json }) };
  } catch (error) {
    if (config.updateWith === 'auto' && isUnsupported(error)) return undefined;
    throw error;
  }
}

/** Sends the whole object back with the changes, unless it has changed since it was read. */
export async function put(
  { http, config }: Service,
  endpoint: Endpoint,
  current: ScimObject,
  changes: readonly Change[],
): Promise<{ body: unknown }> {
  if (endpoint === 'Groups' && !config.listsMembers) {
    throw new StepError(
      'refused',
      'This service has no PATCH and does not list members, so a PUT would empty the group.',
    );
  }
  const { meta, groups, ...writable } = current;
  const body: unknown = await http.put([endpoint, current.id], {
    json: withChanges(writable, changes),
    headers: { 'if-match': meta?.version ?? undefined },
  });
  return { body };
}

export async function requireObject(service: Service, endpoint: Endpoint, id: string) {
  const object = await fetchObject(service, endpoint, id);
  if (!object) throw new StepError('gone', `${endpoint}/${id} no longer exists.`);
  return object;
}

/** Makes those of the changes that are still needed, and answers with the object as it then is. */
export async function modify(
  service: Service,
  endpoint: Endpoint,
  current: ScimObject,
  changes: readonly Change[],
): Promise<ScimObject> {
  const needed = changes.filter(({ path, value }) => valueAt(current, path) !== value);
  if (needed.length === 0) return current;
  const { body } =
    (await tryPatch(service, endpoint, current.id, needed.map(toOperation))) ??
    (await put(service, endpoint, current, needed));
  return scimObject.safeParse(body).data ?? requireObject(service, endpoint, current.id);
}
