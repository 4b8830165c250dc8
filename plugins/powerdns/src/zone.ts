import { StepError, z, type Http, type ResourceBuilder } from '@provisio/core';
import {
  readZone,
  recordSetOf,
  remoteZone,
  writeRecordSet,
  zoneLock,
  zonePath,
  type RemoteZone,
} from './api.js';
import type { Config } from './config.js';
import { hostName, normalName } from './domain-name.js';

const MARKER_PREFIX = 'provisio-';
const DEFAULT_TTL = 3600;

const zoneInput = z.object({
  name: hostName,
  kind: z.enum(['Native', 'Master']).default('Native'),
  nameservers: z.array(hostName).default([]),
  /** Lets a delete take along records that Provisio did not make. */
  deleteWithRecords: z.boolean().default(false),
});

const zoneState = z.object({
  id: z.string(),
  name: z.string(),
  kind: z.string(),
  nameservers: z.array(z.string()),
  account: z.string(),
});

type State = z.output<typeof zoneState>;

const sortedOnce = (names: string[]) => [...new Set(names)].sort();

function stateOf(zone: RemoteZone): State {
  const name = normalName(zone.name);
  const { records } = recordSetOf(zone, name, 'NS');
  const nameservers = sortedOnce(records.map((record) => normalName(record.content)));
  return { id: name, name, kind: zone.kind, nameservers, account: zone.account };
}

/** Our zone, or undefined when it is gone. A zone of the same name may be a later one. */
async function locate(http: Http, state: State): Promise<RemoteZone | undefined> {
  const zone = await readZone(http, state.name);
  if (!zone || zone.account === state.account) return zone;
  if (zone.account.startsWith(MARKER_PREFIX)) return undefined;
  throw new StepError(
    'refused',
    `The account of zone ${state.name} is no longer "${state.account}", so the zone may now be someone else's and was left alone. Adopt it again, or abandon it.`,
  );
}

function refuseIfInUse(zone: RemoteZone): void {
  const [first, ...rest] = zone.rrsets.filter(
    ({ name, type, records }) =>
      records.length > 0 && !(name === zone.name && ['SOA', 'NS'].includes(type)),
  );
  if (!first) return;
  const more = rest.length > 0 ? ` and ${rest.length} more` : '';
  throw new StepError(
    'refused',
    `Zone ${normalName(zone.name)} still holds records (${first.type} at ${normalName(first.name)}${more}), which deleting it would destroy. Remove them and retry, or set deleteWithRecords.`,
  );
}

export const zone = (resource: ResourceBuilder<Config>) =>
  resource({
    description: 'A DNS zone, with its SOA and NS records.',
    input: zoneInput,
    state: zoneState,
    immutable: ['name'],
    lock: ({ input }) => zoneLock(input.name),

    async create({ http, input, key }) {
      const json = {
        name: `${input.name}.`,
        kind: input.kind,
        nameservers: sortedOnce(input.nameservers).map((name) => `${name}.`),
        account: MARKER_PREFIX + key,
      };
      return stateOf(await http.post('zones', { json, schema: remoteZone }));
    },

    async find({ http, input, key }) {
      const found = await readZone(http, input.name);
      if (!found) return { is: 'absent' };
      const is = found.account === MARKER_PREFIX + key ? 'ours' : 'foreign';
      return { is, state: stateOf(found) };
    },

    async read({ http, state }) {
      const found = await locate(http, state);
      return found && stateOf(found);
    },

    async readById({ http, id }) {
      const name = hostName.safeParse(id).data;
      const found = name === undefined ? undefined : await readZone(http, name);
      return found && stateOf(found);
    },

    async update({ http, state, input }) {
      const found = await locate(http, state);
      if (!found) throw new StepError('gone', `Zone ${state.name} no longer exists.`);
      const current = stateOf(found);
      const nameservers = sortedOnce(input.nameservers);
      if (current.nameservers.join() !== nameservers.join()) {
        const set = recordSetOf(found, state.name, 'NS');
        const ttl = set.records.length > 0 ? set.ttl : DEFAULT_TTL;
        const records = nameservers.map((name) => ({ content: `${name}.`, disabled: false }));
        await writeRecordSet(http, state.name, { ...set, ttl, records });
      }
      if (current.kind !== input.kind) {
        await http.put(zonePath(state.name), { json: { kind: input.kind } });
      }
      return { ...current, kind: input.kind, nameservers };
    },

    async delete({ http, state, input }) {
      const found = await locate(http, state);
      if (!found) return;
      if (!input.deleteWithRecords) refuseIfInUse(found);
      await http.delete(zonePath(state.name));
    },
  });
