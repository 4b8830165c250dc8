import { z } from '@provisio/core';

export type Attributes = Record<string, unknown>;

/** Thrown to answer with a SCIM error. */
export class ScimError extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly scimType?: string,
  ) {
    super(detail);
  }
}

export function parseBody<Body>(schema: z.ZodType<Body>, body: unknown): Body {
  const result = schema.safeParse(body);
  if (!result.success) throw new ScimError(400, z.prettifyError(result.error), 'invalidValue');
  return result.data;
}

export const naming = (schema: string) =>
  z.array(z.string()).refine((schemas) => schemas.includes(schema), `Must include ${schema}.`);

export const valuesOf = (list: unknown) =>
  ((list ?? []) as { value: string }[]).map(({ value }) => value);

const COMPARISON = String.raw`([\w.]+) eq ("(?:[^"\\]|\\.)*")`;
const FILTER = new RegExp(`^${COMPARISON}(?: and ${COMPARISON})?$`, 's');

/** Only `eq` and one `and`: the least that real services offer. */
export function parseFilter(filter: string): (object: Attributes) => boolean {
  const [, name, value, secondName, secondValue] = FILTER.exec(filter) ?? [];
  if (!name || !value) throw new ScimError(400, 'Malformed filter.', 'invalidFilter');
  const tests = [comparison(name, value)];
  if (secondName && secondValue) tests.push(comparison(secondName, secondValue));
  return (object) => tests.every((test) => test(object));
}

function comparison(name: string, literal: string): (object: Attributes) => boolean {
  let value: string;
  try {
    value = JSON.parse(literal) as string;
  } catch {
    throw new ScimError(400, 'Malformed string in the filter.', 'invalidFilter');
  }
  switch (name) {
    case 'userName':
    case 'displayName':
      return (object) => String(object[name]).toLowerCase() === value.toLowerCase();
    case 'id':
    case 'externalId':
    case 'value':
      return (object) => object[name] === value;
    case 'members':
      return (object) => valuesOf(object.members).includes(value);
    default:
      throw new ScimError(400, `Cannot filter by ${name}.`, 'invalidFilter');
  }
}

const patchBody = z.object({
  schemas: naming('urn:ietf:params:scim:api:messages:2.0:PatchOp'),
  Operations: z
    .array(
      z.object({
        op: z.enum(['add', 'replace', 'remove']),
        path: z.string(),
        value: z.unknown().optional(),
      }),
    )
    .min(1),
});

/** A patched copy, so that a patch that fails half-way changes nothing. */
export function applyPatch(object: Attributes, body: unknown): Attributes {
  const patched = structuredClone(object);
  for (const { op, path, value } of parseBody(patchBody, body).Operations) {
    const selection = /^members\[(.*)\]$/s.exec(path)?.[1];
    if (selection && op === 'remove') {
      const members = (patched.members ?? []) as Attributes[];
      const selected = parseFilter(selection);
      if (!members.some(selected)) throw new ScimError(400, 'No such member.', 'noTarget');
      patched.members = members.filter((member) => !selected(member));
      continue;
    }
    const [, parent, name] = /^(?:(urn:.+(?=:)|[a-z]\w*(?=\.))[:.])?([a-z]\w*)$/.exec(path) ?? [];
    if (!name) throw new ScimError(400, `Cannot patch ${path}.`, 'invalidPath');
    const holder = parent ? ((patched[parent] ??= {}) as Attributes) : patched;
    const held = holder[name];
    if (op === 'remove') {
      if (held === undefined) throw new ScimError(400, `${path} is not set.`, 'noTarget');
      Reflect.deleteProperty(holder, name);
    } else {
      holder[name] = op === 'add' && Array.isArray(held) ? held.concat(value) : value;
    }
  }
  return patched;
}
