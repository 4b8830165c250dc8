import { z, type Http, type ResourceBuilder } from '@provisio/core';
import {
  envelope,
  recordsAt,
  recordsPath,
  remoteRecord,
  zoneIdOf,
  type RemoteRecord,
} from './api.js';
import type { Config } from './config.js';
import { normalValue, recordInput, recordType, type RecordInput } from './record-input.js';
import { quoteTxt, unquoteTxt } from './txt.js';

const AUTOMATIC_TTL = 1;

const cloudflareInput = recordInput.refine(
  ({ ttl = AUTOMATIC_TTL }) => ttl === AUTOMATIC_TTL || (ttl >= 30 && ttl <= 86_400),
  { path: ['ttl'], message: 'Expected 1 (automatic), or 60 to 86400 (from 30 on Enterprise)' },
);

const recordState = z.object({
  id: z.string(),
  zone: z.string(),
  name: z.string(),
  type: z.string(),
  value: z.string(),
  ttl: z.number(),
  zoneId: z.string(),
});

type State = z.output<typeof recordState>;
type Zone = Pick<State, 'zone' | 'zoneId'>;

const schema = envelope(remoteRecord);
const markerOf = (key: string) => `provisio:${key}`;

function valueOf({ type, content, priority }: RemoteRecord): string {
  if (type === 'TXT') return unquoteTxt(content);
  if (type === 'MX') return normalValue(type, `${priority} ${content}`);
  const known = recordType.safeParse(type).data;
  return known ? normalValue(known, content) : content;
}

function stateOf({ zone, zoneId }: Zone, record: RemoteRecord): State {
  const { id, name, type, ttl } = record;
  return { id, zone, name: name.toLowerCase(), type, value: valueOf(record), ttl, zoneId };
}

function fieldsOf({ name, type, value, ttl = AUTOMATIC_TTL }: RecordInput) {
  const normal = normalValue(type, value);
  if (type === 'MX') {
    const [priority, content] = normal.split(' ');
    return { name, type, ttl, content, priority: Number(priority) };
  }
  return { name, type, ttl, content: type === 'TXT' ? quoteTxt(normal) : normal };
}

async function zoneOf(http: Http, { zone }: RecordInput): Promise<Zone> {
  return { zone, zoneId: await zoneIdOf(http, zone) };
}

async function readRecord(http: Http, zone: Zone, id: string): Promise<State | undefined> {
  const reply = await http.lookUp(recordsPath(zone.zoneId, id), { schema });
  return reply && stateOf(zone, reply.result);
}

/** An alias cannot share its name with an address or with another alias. */
function clash(one: string, other: string): boolean {
  const types = [one, other];
  return types.includes('CNAME') && types.every((type) => ['A', 'AAAA', 'CNAME'].includes(type));
}

export const record = (resource: ResourceBuilder<Config>) =>
  resource({
    description: 'One DNS record.',
    input: cloudflareInput,
    state: recordState,
    immutable: ['zone', 'name', 'type'],

    async create({ http, input, key }) {
      const zone = await zoneOf(http, input);
      const json = { ...fieldsOf(input), comment: markerOf(key) };
      const { result } = await http.post(recordsPath(zone.zoneId), { json, schema });
      return stateOf(zone, result);
    },

    async find({ http, input, key }) {
      const zone = await zoneOf(http, input);
      const records = await recordsAt(http, zone.zoneId, input.name);
      const ours = records.find(({ comment }) => comment?.split(/\s/).includes(markerOf(key)));
      if (ours) return { is: 'ours', state: stateOf(zone, ours) };
      const value = normalValue(input.type, input.value);
      const equal = records.find((each) => each.type === input.type && valueOf(each) === value);
      if (equal) return { is: 'foreign', state: stateOf(zone, equal) };
      return { is: records.some(({ type }) => clash(type, input.type)) ? 'foreign' : 'absent' };
    },

    read: ({ http, state }) => readRecord(http, state, state.id),

    readById: async ({ http, input, id }) => readRecord(http, await zoneOf(http, input), id),

    // PATCH, because PUT would also reset the comment, the tags and the proxy setting.
    async update({ http, state, input }) {
      const path = recordsPath(state.zoneId, state.id);
      const { result } = await http.patch(path, { json: fieldsOf(input), schema });
      return stateOf(state, result);
    },

    delete: ({ http, state }) => http.delete(recordsPath(state.zoneId, state.id)),
  });
