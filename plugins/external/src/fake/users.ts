import type { StandInReply } from '@provisio/stand-in';

export type Fields = Record<string, unknown>;

export interface UserRules {
  idField: string;
  /** Every field that a request may hold besides the id. */
  fields: string[];
  uniqueEmails: boolean;
}

const refusal = (status: number, error: string): StandInReply => ({ status, json: { error } });

/** The stand-in's table of users. Like many services, it stores addresses in lower case. */
export class Users {
  readonly rows = new Map<string, { user: Fields; listedFrom: number }>();
  private lastId = 0;

  constructor(
    private readonly rules: UserRules,
    private readonly quirks: { lagMs: number },
  ) {}

  /** Why these cannot be the fields of a new user, or of the one with this id. */
  check(fields: Fields, id?: string): StandInReply | undefined {
    const { idField, uniqueEmails } = this.rules;
    for (const [name, value] of Object.entries(fields)) {
      const isKnown = name === idField ? String(value) === id : this.rules.fields.includes(name);
      if (!isKnown) return refusal(400, `The field ${JSON.stringify(name)} cannot be set.`);
    }
    const { email, name, active } = fields;
    if (typeof email !== 'string' || !/^[^@\s]+@[^@\s]+$/.test(email)) {
      return refusal(422, 'email must be an address.');
    }
    if (typeof (name ?? '') !== 'string') return refusal(422, 'name must be a string.');
    if (typeof (active ?? true) !== 'boolean') return refusal(422, 'active must be a boolean.');
    const isTaken = [...this.rows].some(
      ([otherId, { user }]) => otherId !== id && user.email === email.toLowerCase(),
    );
    return uniqueEmails && isTaken ? refusal(409, 'That email is taken.') : undefined;
  }

  add(fields: Fields): string {
    this.lastId += 1;
    const id = String(this.lastId);
    this.replace(id, fields);
    return id;
  }

  replace(id: string, fields: Fields): void {
    const user = {
      ...fields,
      [this.rules.idField]: Number(id),
      email: String(fields.email).toLowerCase(),
      name: fields.name ?? null,
      active: fields.active ?? true,
    };
    this.rows.set(id, {
      user,
      listedFrom: this.rows.get(id)?.listedFrom ?? Date.now() + this.quirks.lagMs,
    });
  }

  get(id: string): Fields | undefined {
    return this.rows.get(id)?.user;
  }

  /** A search: it matches any part of an address. */
  search(text: string): Fields[] {
    return [...this.rows.values()]
      .filter(({ listedFrom }) => listedFrom <= Date.now())
      .map(({ user }) => user)
      .filter(({ email }) => String(email).includes(text.toLowerCase()));
  }
}

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** JSON merge patch, as in RFC 7396. */
export function merge(target: unknown, patch: Fields): Fields {
  const merged = new Map(Object.entries(isFields(target) ? target : {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else merged.set(name, isFields(value) ? merge(merged.get(name), value) : value);
  }
  return Object.fromEntries(merged);
}
