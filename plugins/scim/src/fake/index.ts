import { startStandIn, type RemoteObject, type StandInService } from '@provisio/stand-in';
import { Directory, SCHEMAS, type Entry } from './directory.js';
import { valuesOf } from './protocol.js';
import { STANDARD, type ScimQuirks } from './quirks.js';
import { BASE, scimHandler, TOKEN } from './routes.js';

export type { ScimQuirks };

export interface ScimStandIn extends StandInService<{ url: string; token: string }> {
  /** May be changed at any time. */
  readonly quirks: ScimQuirks;
  /** These two add someone else's object, given in SCIM's own attributes, and answer with its id. */
  plantUser(attributes: Record<string, unknown>): string;
  plantGroup(attributes: Record<string, unknown>): string;
  /** Overwrites attributes of a user or group, as an administrator would. */
  change(object: Pick<RemoteObject, 'type' | 'id'>, attributes: Record<string, unknown>): void;
  /** Removes one of `objects()` for good. */
  remove(object: Pick<RemoteObject, 'type' | 'id'>): void;
  /** Users that a DELETE only deactivated or hid. They are not among `objects()`. */
  deletedUsers(): RemoteObject[];
}

function describe({ kind, id, attributes }: Entry): RemoteObject[] {
  const { members, ...data } = structuredClone(attributes);
  const memberships = valuesOf(members).map((userId) => ({
    type: 'membership',
    id: `${id}/${userId}`,
    data: { groupId: id, userId },
  }));
  return [{ type: kind, id, data }, ...memberships];
}

/** A stand-in for a SCIM 2.0 service: one that follows the standard, unless given quirks. */
export async function startScimStandIn(options: Partial<ScimQuirks> = {}): Promise<ScimStandIn> {
  const quirks = { ...STANDARD, ...options };
  const directory = new Directory(quirks);
  const server = await startStandIn(scimHandler(directory, quirks));
  const entries = () => [...directory.entries.values()];

  function plant(kind: Entry['kind'], attributes: Record<string, unknown>): string {
    const entry = directory.create(kind, { schemas: [SCHEMAS[kind]], ...attributes });
    entry.listedFrom = 0;
    return entry.id;
  }

  function change(id: string, attributes: Record<string, unknown>): void {
    const entry = directory.entries.get(id);
    if (!entry) throw new Error(`The stand-in holds no user or group ${id}.`);
    directory.replace(entry, { ...entry.attributes, ...attributes });
  }

  return {
    ...server,
    config: { url: server.url + BASE, token: TOKEN },
    quirks,
    objects: () => entries().flatMap((entry) => (entry.deleted ? [] : describe(entry))),
    deletedUsers: () => entries().flatMap((entry) => (entry.deleted ? describe(entry) : [])),
    plantUser: (attributes) => plant('user', attributes),
    plantGroup: (attributes) => plant('group', attributes),
    change: ({ id }, attributes) => change(id, attributes),
    remove: ({ id }) => {
      const [groupId = '', userId] = id.split('/');
      if (userId === undefined) return directory.remove(id);
      const members = valuesOf(directory.get('group', groupId).attributes.members);
      const others = members.filter((member) => member !== userId);
      change(groupId, { members: others.map((value) => ({ value })) });
    },
  };
}
