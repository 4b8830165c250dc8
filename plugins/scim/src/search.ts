import { StepError, z } from '@provisio/core';
import {
  classifyListing,
  hasStatus,
  scimObject,
  type Endpoint,
  type ScimObject,
  type Service,
} from './endpoint.js';

const PAGE_SIZE = 100;

const page = z
  .object({
    totalResults: z.coerce.number().optional(),
    nextCursor: z.string().nullish(),
    Resources: z.array(scimObject).nullish(),
  })
  .refine((body) => body.totalResults !== undefined || body.Resources, 'Not a SCIM list.');

/** A filter's value is a JSON string, so quotes and backslashes in it stay data. */
export const equals = (attribute: string, value: string) =>
  `${attribute} eq ${JSON.stringify(value)}`;

/** Every object of every page. Throws sooner than end on a list that it knows to be incomplete. */
export async function* list(
  { http, config }: Service,
  endpoint: Endpoint,
  filter?: string,
): AsyncGenerator<ScimObject> {
  const seen = new Set<string>();
  const cursors = new Set<string>();
  let position: { cursor?: string; startIndex?: number } =
    config.paging === 'cursor' ? { cursor: '' } : {};
  for (;;) {
    const body = await http.get([endpoint], {
      query: { filter, count: PAGE_SIZE, ...position },
      schema: page,
      classify: classifyListing,
    });
    const fresh = (body.Resources ?? []).filter(({ id }) => !seen.has(id));
    for (const { id } of fresh) seen.add(id);
    yield* fresh;

    if (body.nextCursor) {
      if (cursors.has(body.nextCursor)) throw stuck(endpoint);
      cursors.add(body.nextCursor);
      position = { cursor: body.nextCursor };
    } else if (seen.size >= (body.totalResults ?? 0)) {
      return;
    } else {
      if (fresh.length === 0 || position.cursor !== undefined) throw stuck(endpoint);
      position = { startIndex: seen.size + 1 };
    }
  }
}

function stuck(endpoint: Endpoint): StepError {
  return new StepError(
    'unknown',
    `The service does not give the next page of ${endpoint}. Check the "paging" option.`,
  );
}

type Attribute = 'userName' | 'displayName' | 'externalId';

function matches(object: ScimObject, attribute: Attribute, value: string): boolean {
  const held = object[attribute];
  if (typeof held !== 'string') return false;
  return attribute === 'externalId' ? held === value : held.toLowerCase() === value.toLowerCase();
}

/**
 * The objects whose attribute has this value. Each is checked here, because some services ignore a
 * filter; where one is refused, the whole list is read.
 */
export async function search(
  service: Service,
  endpoint: Endpoint,
  attribute: Attribute,
  value: string,
): Promise<ScimObject[]> {
  async function collect(filter?: string) {
    const found = [];
    for await (const object of list(service, endpoint, filter)) {
      if (matches(object, attribute, value)) found.push(object);
    }
    return found;
  }

  try {
    return await collect(equals(attribute, value));
  } catch (error) {
    if (!hasStatus(error, 400, 403, 404, 501)) throw error;
    return collect();
  }
}
