// Passes rows as one text parameter a column. PostgreSQL reads that much faster than a JSON array of
// records, whose field names and nested values it would parse and then copy apart again.
import { sql, type SQL } from 'drizzle-orm';
import { text } from './fragments.js';

type Scalar = string | number | boolean | null | undefined;

export interface Column<Row> {
  /** A `json` or `jsonb` column is given as JSON text. */
  type: 'text' | 'int' | 'float8' | 'boolean' | 'json' | 'jsonb';
  of: (row: Row) => Scalar;
}

export const column = <Row>(type: Column<Row>['type'], of: Column<Row>['of']) => ({ type, of });

/** A `jsonb` column of values in their stored form. Null and undefined are SQL's null. */
export const documents = <Row>(of: (row: Row) => unknown) =>
  column<Row>('jsonb', (row) => JSON.stringify(of(row) ?? undefined));

const isJson = (type: Column<never>['type']) => type === 'json' || type === 'jsonb';

export class RowSet<Row> {
  /** A subquery, under the row set's name. */
  readonly sql: SQL;
  private readonly columns: (Column<Row> & { parameter: string })[] = [];

  constructor(name: string, columns: Record<string, Column<Row>>) {
    const selected = Object.entries(columns).map(([label, { type, of }]) => {
      const parameter = `${name}.${label}`;
      this.columns.push({ type, of, parameter });
      // JSON text holds no line break, so it needs no escaping.
      const values = isJson(type)
        ? sql`unnest(string_to_array(${text(parameter)}, chr(10), ''))::${sql.raw(type)}`
        : sql`unnest(${text(parameter)}::${sql.raw(type)}[])`;
      return sql`${values} as ${sql.identifier(label)}`;
    });
    this.sql = sql`(select ${sql.join(selected, sql`, `)}) as ${sql.identifier(name)}`;
  }

  /** Adds the rows to a statement's parameters. */
  fill(parameters: Record<string, unknown>, rows: readonly Row[]): void {
    for (const { type, of, parameter } of this.columns) {
      const values = rows.map(of);
      parameters[parameter] = isJson(type) ? values.join('\n') : arrayLiteral(values);
    }
  }
}

const NEEDS_ESCAPING = /["\\]/g;
const isPlain = (value: Scalar) =>
  typeof value === 'string'
    ? !value.includes('"') && !value.includes('\\')
    : value !== undefined && value !== null;

function arrayLiteral(values: Scalar[]): string {
  if (values.length > 0 && values.every(isPlain)) return `{"${values.join('","')}"}`;
  const items = values.map((value) =>
    value === undefined || value === null
      ? 'null'
      : `"${String(value).replace(NEEDS_ESCAPING, '\\$&')}"`,
  );
  return `{${items.join()}}`;
}
