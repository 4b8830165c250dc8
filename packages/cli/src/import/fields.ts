/** The parts of JSON Schema that say what a column is. */
export interface Schema {
  type?: string | string[];
  format?: string;
  enum?: unknown[];
  const?: unknown;
  writeOnly?: boolean;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema | boolean;
  prefixItems?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  $ref?: string;
  $defs?: Record<string, Schema>;
}

/** Where a column goes in the input. A number is a position in a list. */
export interface Field {
  path: (string | number)[];
  /** What its value may be. None when the schema does not know the column. */
  schemas: Schema[];
}

const LONGEST_LIST = 1_000;

/** `First Name`, `first_name` and `firstName` are one name. */
const loosely = (name: string) =>
  name
    .normalize()
    .toLowerCase()
    .replace(/[\s_-]/g, '');

export const isAccountColumn = (column: string) => loosely(column) === 'account';

/** Matches columns to the fields of the input's schema. */
export class Fields {
  private readonly found = new Map<string, Field>();

  constructor(private readonly root: Schema) {}

  of(column: string): Field {
    const field = this.found.get(column) ?? this.find(column);
    this.found.set(column, field);
    return field;
  }

  /** What the items of a list may be. */
  itemsOf(schemas: Schema[]): Schema[] {
    return schemas.flatMap(({ items }) => this.alternatives(items));
  }

  private find(column: string): Field {
    let schemas = this.alternatives(this.root);
    const isOneName = schemas.some(({ properties = {} }) => Object.hasOwn(properties, column));
    const parts = isOneName ? [column] : column.replace(/\[(\d+)\]/g, '.$1').split('.');
    const path: Field['path'] = [];
    for (const part of parts) {
      const [name, members] = this.member(schemas, part.trim());
      path.push(name);
      schemas = members.flatMap((member) => this.alternatives(member));
    }
    return { path, schemas };
  }

  private member(schemas: Schema[], part: string): [string | number, Schema['items'][]] {
    const lists = schemas.filter(({ type }) => type === 'array');
    if (lists.length > 0 && /^\d+$/.test(part) && Number(part) < LONGEST_LIST) {
      const position = Number(part);
      return [position, lists.map(({ prefixItems, items }) => prefixItems?.[position] ?? items)];
    }
    const properties = schemas.flatMap((schema) => Object.entries(schema.properties ?? {}));
    const names = properties.map(([name]) => name);
    const name = names.includes(part)
      ? part
      : names.find((each) => loosely(each) === loosely(part));
    if (name === undefined) return [part, schemas.map((schema) => schema.additionalProperties)];
    return [name, properties.filter(([each]) => each === name).map(([, schema]) => schema)];
  }

  private alternatives(schema: Schema['items'], seen = new Set<Schema>()): Schema[] {
    if (typeof schema !== 'object' || seen.has(schema)) return [];
    seen.add(schema);
    const { $ref, anyOf = [], oneOf = [], allOf = [] } = schema;
    const referred = $ref === '#' ? this.root : this.root.$defs?.[$ref?.split('/').at(-1) ?? ''];
    const others = [referred, ...anyOf, ...oneOf, ...allOf];
    return [schema, ...others.flatMap((other) => this.alternatives(other, seen))];
  }
}
