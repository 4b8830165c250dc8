import { randomUUID } from 'node:crypto';
import { z } from '@provisio/core';
import { naming, parseBody, ScimError, valuesOf, type Attributes } from './protocol.js';
import type { ScimQuirks } from './quirks.js';

export type Kind = 'user' | 'group';

export interface Entry {
  kind: Kind;
  id: string;
  attributes: Attributes;
  version: number;
  listedFrom: number;
  /** Kept by a delete that only deactivates or hides. */
  deleted?: 'deactivated' | 'hidden';
}

export const SCHEMAS = {
  user: 'urn:ietf:params:scim:schemas:core:2.0:User',
  group: 'urn:ietf:params:scim:schemas:core:2.0:Group',
};

const values = z.array(z.looseObject({ value: z.string() })).optional();
const bodies = {
  user: z.looseObject({
    schemas: naming(SCHEMAS.user),
    userName: z.string().min(1),
    active: z.boolean().default(true),
    emails: values,
  }),
  group: z.looseObject({
    schemas: naming(SCHEMAS.group),
    displayName: z.string().min(1),
    members: values,
  }),
};

const folded = (text: unknown) => String(text).toLowerCase();

/** The users and groups that the stand-in holds, and the rules for changing them. */
export class Directory {
  readonly entries = new Map<string, Entry>();

  constructor(private readonly quirks: ScimQuirks) {}

  visible(kind: Kind): Entry[] {
    return [...this.entries.values()].filter(
      (entry) => entry.kind === kind && entry.deleted !== 'hidden',
    );
  }

  get(kind: Kind, id: string): Entry {
    const entry = this.entries.get(id);
    if (entry?.kind !== kind || entry.deleted === 'hidden') {
      throw new ScimError(404, `No such ${kind}.`);
    }
    return entry;
  }

  create(kind: Kind, body: unknown): Entry {
    const id = randomUUID();
    const attributes = this.accept(kind, id, body);
    const entry = { kind, id, attributes, version: 1, listedFrom: Date.now() + this.quirks.lagMs };
    this.entries.set(id, entry);
    return entry;
  }

  replace(entry: Entry, body: unknown): void {
    const attributes = this.accept(entry.kind, entry.id, body);
    if (attributes.active === false) {
      if (this.quirks.freezesInactive && entry.attributes.active === false) {
        throw new ScimError(400, 'Reactivate the user first.', 'mutability');
      }
      if (this.quirks.deactivation === 'deletes') return this.remove(entry.id);
      if (this.quirks.deactivation === 'ignored') attributes.active = true;
    }
    if (attributes.active) delete entry.deleted;
    entry.attributes = attributes;
    entry.version += 1;
  }

  delete(entry: Entry): void {
    const mode = entry.kind === 'user' ? this.quirks.delete : 'removes';
    if (mode === 'unsupported') throw new ScimError(405, 'Users cannot be deleted.');
    if (mode === 'removes') return this.remove(entry.id);
    entry.deleted = mode === 'hides' ? 'hidden' : 'deactivated';
    entry.attributes.active = false;
    entry.version += 1;
    this.leaveGroups(entry.id);
  }

  remove(id: string): void {
    this.entries.delete(id);
    this.leaveGroups(id);
  }

  private leaveGroups(id: string): void {
    for (const group of this.visible('group')) {
      const members = valuesOf(group.attributes.members);
      if (!members.includes(id)) continue;
      group.attributes.members = members.filter((each) => each !== id).map((value) => ({ value }));
      group.version += 1;
    }
  }

  private accept(kind: Kind, ownId: string, body: unknown): Attributes {
    const { id, meta, groups, password, ...attributes } = parseBody<Attributes>(bodies[kind], body);
    if (!this.quirks.keepsExternalId) delete attributes.externalId;
    if (kind === 'group') {
      const members = [...new Set(valuesOf(attributes.members))];
      if (members.some((member) => !this.entries.has(member))) {
        throw new ScimError(400, 'A member does not exist.', 'invalidValue');
      }
      return { ...attributes, members: members.map((value) => ({ value })) };
    }
    if (this.quirks.rewritesUserName) {
      attributes.userName = String(attributes.userName).split('@')[0];
    }
    this.requireUnique(ownId, attributes);
    return attributes;
  }

  private requireUnique(ownId: string, user: Attributes): void {
    const emails = this.quirks.uniqueEmails ? valuesOf(user.emails).map(folded) : [];
    for (const { kind, id, attributes } of this.entries.values()) {
      if (kind !== 'user' || id === ownId) continue;
      if (folded(attributes.userName) === folded(user.userName)) {
        throw new ScimError(409, 'The userName is taken.', 'uniqueness');
      }
      if (valuesOf(attributes.emails).some((email) => emails.includes(folded(email)))) {
        throw new ScimError(409, 'The email is taken.', 'uniqueness');
      }
    }
  }
}
