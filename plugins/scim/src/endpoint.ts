import { HttpError, z, type Classify, type Http } from '@provisio/core';
import type { Config } from './config.js';

export type Endpoint = 'Users' | 'Groups';

export interface Service {
  http: Http;
  config: Config;
}

/** Loose, because a PUT has to send back the attributes that this plugin does not know. */
export const scimObject = z.looseObject({
  id: z.string().min(1),
  externalId: z.string().nullish(),
  schemas: z.array(z.string()).optional(),
  meta: z.looseObject({ version: z.string().nullish() }).nullish(),
});

export type ScimObject = z.output<typeof scimObject>;

const errorBody = z.object({ scimType: z.string() });

const scimTypeOf = (body: unknown) => errorBody.safeParse(body).data?.scimType;

export const classify: Classify = ({ status, body }) => {
  // "Not implemented" is the one 5xx that is sure to have changed nothing.
  if (status === 501) return 'refused';
  if (status === 412) return 'try-later';
  if (status === 400 && scimTypeOf(body) === 'uniqueness') return 'conflict';
  return undefined;
};

export function hasStatus(error: unknown, ...statuses: number[]): error is HttpError {
  return error instanceof HttpError && statuses.includes(error.status ?? 0);
}

/** Whether the service has no such method. */
export const isUnsupported = (error: unknown) => hasStatus(error, 405, 501);

/** A 404 for `/Users` itself comes from a wrong address, and says nothing about any user. */
export const classifyListing: Classify = ({ status, url }) =>
  status === 404 || status === 410
    ? { outcome: 'refused', message: `${url.pathname} answered ${status}. Check the SCIM url.` }
    : undefined;

const scimError = z.object({ schemas: z.array(z.string().endsWith(':Error')).min(1) });

/** The object, or undefined when the SCIM service itself says that there is none. */
export async function fetchObject(
  { http }: Service,
  endpoint: Endpoint,
  id: string,
): Promise<ScimObject | undefined> {
  try {
    return await http.get([endpoint, id], { schema: scimObject });
  } catch (error) {
    if (!hasStatus(error, 404, 410)) throw error;
    if (!scimError.safeParse(error.body).success) {
      await http.get([endpoint], { query: { count: 1 }, classify: classifyListing });
    }
    return undefined;
  }
}

/** Sends a DELETE, and answers with what the service still shows afterwards. */
export async function deleteObject(service: Service, endpoint: Endpoint, id: string) {
  try {
    await service.http.delete([endpoint, id]);
  } catch (error) {
    if (!hasStatus(error, 404, 410)) throw error;
  }
  return fetchObject(service, endpoint, id);
}
