import { createHash, randomBytes } from 'node:crypto';
import { z } from '@provisio/core';

export type Kind = 'vhost' | 'user' | 'permissions';

export interface Entity {
  /** What a GET shows. */
  fields: Record<string, unknown>;
  limits: Record<string, number>;
}

/** Answered with 400. */
export class BadRequest extends Error {}

const tags = z
  .union([z.array(z.string()), z.string().transform((text) => text.split(','))])
  .transform((list) => list.map((tag) => tag.trim()).filter(Boolean));

function isPattern(text: string): boolean {
  try {
    return Boolean(new RegExp(text));
  } catch {
    return false;
  }
}

const pattern = z.string().refine(isPattern, 'invalid_regexp');
const vhostBody = z.object({ description: z.string().default(''), tags: tags.default([]) });
const userBody = z.object({ password: z.string().optional(), tags });
const permissionsBody = z.object({ configure: pattern, write: pattern, read: pattern });

export function parse<Body>(schema: z.ZodType<Body>, json: unknown): Body {
  const result = schema.safeParse(json);
  if (!result.success) throw new BadRequest(z.prettifyError(result.error));
  return result.data;
}

function hash(password: string, salt: Buffer = randomBytes(4)): string {
  const digest = createHash('sha256').update(salt).update(password).digest();
  return Buffer.concat([salt, digest]).toString('base64');
}

export const grantId = (vhost: string, user: string) =>
  `${encodeURIComponent(vhost)}/${encodeURIComponent(user)}`;

/** What one RabbitMQ node holds. Every put is an upsert. */
export class Broker {
  readonly held: Record<Kind, Map<string, Entity>> = {
    vhost: new Map(),
    user: new Map(),
    permissions: new Map(),
  };

  /** A new virtual host is opened to the administrator who makes it. */
  putVhost(name: string, json: unknown, creator: string): void {
    const isNew = !this.held.vhost.has(name);
    this.put('vhost', name, { name, ...parse(vhostBody, json ?? {}) });
    if (isNew) this.putPermissions(name, creator, { configure: '.*', write: '.*', read: '.*' });
  }

  /** Without a password, the user is left with none. */
  putUser(name: string, json: unknown): void {
    const { password, tags } = parse(userBody, json);
    this.put('user', name, {
      name,
      password_hash: password === undefined ? '' : hash(password),
      hashing_algorithm: 'rabbit_password_hashing_sha256',
      tags,
    });
  }

  putPermissions(vhost: string, user: string, json: unknown): void {
    if (!this.held.vhost.has(vhost) || !this.held.user.has(user)) {
      throw new BadRequest('vhost_or_user_not_found');
    }
    this.put('permissions', grantId(vhost, user), { user, vhost, ...parse(permissionsBody, json) });
  }

  /** A virtual host or a user takes its permissions with it. */
  delete(kind: Kind, id: string): boolean {
    for (const [grant, { fields }] of this.held.permissions) {
      if (fields[kind] === id) this.held.permissions.delete(grant);
    }
    return this.held[kind].delete(id);
  }

  /** The user's tags, when the password is right. */
  signIn(name: string, password: string): string[] | undefined {
    const fields = this.held.user.get(name)?.fields;
    const stored = String(fields?.password_hash);
    const isRight = stored === hash(password, Buffer.from(stored, 'base64').subarray(0, 4));
    return isRight ? (fields?.tags as string[]) : undefined;
  }

  private put(kind: Kind, id: string, fields: Entity['fields']): void {
    this.held[kind].set(id, { fields, limits: this.held[kind].get(id)?.limits ?? {} });
  }
}
