import type { PageOptions, Path } from '../contract/http.js';

export type Fields = Record<string, unknown>;

export interface LookUp {
  /** The field that tells objects apart: `GET <path>?<field>=<value>`. */
  field: string;
  /** The query parameter, when it is not named like the field. */
  parameter?: string;
  /** Where to search, when that is not the collection itself. */
  path?: Path;
  /** By default a value that differs only in case matches too, since services often fold it. */
  caseSensitive?: boolean;
  /** For paging that does not go by the `Link` header. */
  next?: PageOptions<unknown>['next'];
}

/** The fields that wrap one object in a reply, a list in a reply, and a request's body. */
export interface Envelope {
  item?: string;
  list?: string;
  request?: string;
}

/** How a service lays out one collection. */
export interface CollectionSettings {
  /** The collection. Its objects are at `<path>/<id>`. */
  path: Path;
  /** The service's name for what the state holds as `id`. */
  idField?: string;
  /** Without it, a create whose reply is lost needs `idempotent`, a `find`, or an operator. */
  lookUp?: string | LookUp;
  /** A field that the service stores and shows, for our key. Without it the engine looks first. */
  marker?: string;
  /** PATCH, the default, unsets a field with null. PUT reads, changes and writes the whole object. */
  updateWith?: 'PATCH' | 'PUT';
  /** A string names the field that wraps both objects and lists in replies. */
  envelope?: string | Envelope;
  /** The field that suspends an object, and its two values. */
  suspension?: { field: string; suspended: unknown; active: unknown };
}

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' &&
  value !== null &&
  [Object.prototype, null].includes(Object.getPrototypeOf(value));
