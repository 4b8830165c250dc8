import type { Http, Path } from '../contract/http.js';
import { StepError } from '../errors.js';
import { mergePatch } from './patch.js';
import {
  isFields,
  type CollectionSettings,
  type Envelope,
  type Fields,
  type LookUp,
} from './settings.js';

export type Id = string | number | bigint;

/** The calls to one JSON collection. Objects go in and come out without their envelopes. */
export class Collection {
  private readonly envelope: Envelope;
  private readonly idField: string;

  constructor(
    private readonly http: Http,
    readonly settings: CollectionSettings,
  ) {
    const { envelope = {}, idField = 'id' } = settings;
    this.envelope = typeof envelope === 'string' ? { item: envelope, list: envelope } : envelope;
    this.idField = idField;
  }

  async add(fields: Fields): Promise<Fields> {
    return this.unwrap(await this.http.post(this.settings.path, { json: this.wrap(fields) }));
  }

  async get(id: Id): Promise<Fields> {
    return this.unwrap(await this.http.get(this.pathOf(id)));
  }

  /** Undefined only when the service says that the object is gone. */
  async lookUp(id: Id): Promise<Fields | undefined> {
    const body: unknown = await this.http.lookUp(this.pathOf(id));
    return body === undefined ? undefined : this.unwrap(body);
  }

  search({ field, parameter = field, path, next }: LookUp, value: string): AsyncIterable<unknown> {
    const { list } = this.envelope;
    return this.http.paginate(path ?? this.settings.path, {
      query: { [parameter]: value },
      next,
      items: (body) => {
        const items: unknown = list === undefined ? body : body[list];
        if (Array.isArray(items)) return items;
        const place = list === undefined ? 'is no list' : `has no list in "${list}"`;
        throw new StepError('unknown', `The look-up's reply ${place}. Check the envelope.`);
      },
    });
  }

  /** Applies a merge patch. Gives the service's copy, where its reply holds one. */
  async change(id: Id, patch: Fields): Promise<Fields | undefined> {
    const { updateWith = 'PATCH' } = this.settings;
    // A PUT of our fields alone would wipe those that others have set, and the marker.
    const fields = updateWith === 'PUT' ? (mergePatch(await this.get(id), patch) as Fields) : patch;
    const reply = await this.http.request(updateWith, this.pathOf(id), { json: this.wrap(fields) });
    return this.objectIn(reply.body);
  }

  async remove(id: Id): Promise<void> {
    await this.http.delete(this.pathOf(id));
  }

  idOf(object: Fields): Id {
    const id = object[this.idField];
    if (isId(id)) return id;
    throw new StepError('unknown', `The service gave an object with no id in "${this.idField}".`);
  }

  private pathOf(id: Id): Path {
    if (!isId(id))
      throw new StepError('refused', 'The state has no "id" to address the object by.');
    const { path } = this.settings;
    if (typeof path !== 'string') return [...path, id];
    const segment = encodeURIComponent(String(id));
    // The id goes before any query, and a trailing slash is kept.
    return path.replace(/\/?(?=\?|$)/, (slash) => `/${segment}${slash}`);
  }

  private wrap(fields: Fields): Fields {
    const { request } = this.envelope;
    return request === undefined ? fields : { [request]: fields };
  }

  private unwrap(body: unknown): Fields {
    const object = this.objectIn(body);
    if (object) return object;
    const field = [this.envelope.item, this.idField].filter(Boolean).join('.');
    throw new StepError(
      'unknown',
      `The reply has no id in "${field}". Check idField and envelope.`,
    );
  }

  private objectIn(body: unknown): Fields | undefined {
    const { item } = this.envelope;
    if (!isFields(body)) return undefined;
    const object = item === undefined ? body : body[item];
    return isFields(object) && isId(object[this.idField]) ? object : undefined;
  }
}

function isId(value: unknown): value is Id {
  return value !== '' && ['string', 'number', 'bigint'].includes(typeof value);
}
