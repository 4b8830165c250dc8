// How a JSON Schema becomes form fields, and the fields' text becomes input again.
import { isRecord, parseJson, parseTyped } from '../api/json.js';

export interface Schema {
  type?: string | string[];
  title?: string;
  description?: string;
  default?: unknown;
  writeOnly?: boolean;
  enum?: unknown[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  $ref?: string;
  $defs?: Record<string, Schema>;
}

export interface FormField {
  /** Whatever has no plainer control is typed as `json`. */
  kind: 'group' | 'choice' | 'text' | 'number' | 'lines' | 'json';
  name: string;
  /** Its control's name in the form. */
  control: string;
  schema: Schema;
  isRequired: boolean;
  choices: unknown[];
  members: FormField[];
}

/** Null can be left unsaid, so a nullable field takes its other type's control. */
function withoutNull(schema: Schema): Schema {
  const others = schema.anyOf?.filter(({ type }) => type !== 'null');
  return others?.length === 1 ? { ...others[0], ...schema } : schema;
}

function kindOf({ type, properties, items, enum: choices }: Schema): FormField['kind'] {
  if (choices || type === 'boolean') return 'choice';
  if (type === 'string') return 'text';
  if (type === 'number' || type === 'integer') return 'number';
  if (type === 'array' && items?.type === 'string' && !items.writeOnly) return 'lines';
  return Object.keys(properties ?? {}).length > 0 ? 'group' : 'json';
}

/** Deeper than this, a schema that refers to itself is typed as JSON. */
const DEEPEST_REFERENCE = 3;

export function fieldsOf(root: Schema): FormField[] {
  const follow = (schema: Schema, depth: number): Schema => {
    const target = root.$defs?.[schema.$ref?.replace('#/$defs/', '') ?? ''];
    return depth < DEEPEST_REFERENCE ? { ...target, ...schema } : schema;
  };
  const membersOf = (parent: Schema, path: string[], isNeeded: boolean): FormField[] => {
    return Object.entries(parent.properties ?? {}).map(([name, declared]) => {
      const schema = follow(withoutNull(declared), path.length);
      const isRequired = isNeeded && !!parent.required?.includes(name);
      return {
        kind: kindOf(schema),
        name,
        control: JSON.stringify([...path, name]),
        schema,
        isRequired,
        choices: schema.enum ?? [true, false],
        members: membersOf(schema, [...path, name], isRequired),
      };
    });
  };
  return membersOf(follow(root, 0), [], true);
}

function valueOf(field: FormField, form: FormData): unknown {
  if (field.kind === 'group') {
    const value = inputIn(field.members, form);
    return field.isRequired || Object.keys(value).length > 0 ? value : undefined;
  }
  const text = String(form.get(field.control) ?? '');
  if (text === '') return field.isRequired && field.kind === 'lines' ? [] : undefined;
  switch (field.kind) {
    case 'choice':
      return field.choices[Number(text)];
    case 'text':
      return field.schema.writeOnly ? text : text.trim();
    case 'number':
      return /^-?[1-9]\d*$/.test(text) ? parseJson(text) : Number(text);
    case 'lines':
      return text.split('\n').flatMap((line) => line.trim() || []);
    case 'json':
      return parseTyped(field.name, text);
  }
}

/** Fields left empty are left out. */
export function inputIn(fields: FormField[], form: FormData): Record<string, unknown> {
  const entries = fields.map((field) => [field.name, valueOf(field, form)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function furtherInputIn(text: string): Record<string, unknown> {
  const further = parseTyped('The further input', text) ?? {};
  if (isRecord(further)) return further;
  throw new Error('The further input must be a JSON object.');
}
