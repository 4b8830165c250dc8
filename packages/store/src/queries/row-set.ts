// Passes rows as one text parameter a column. PostgreSQL reads that much faster than a JSON array of
// records, whose field names and nested values it would parse and then copy apart again.
import { sql, type SQL } from 'drizzle-orm';
import { json, text } from './fragments.js';

type Scalar = string | number | boolean | null | undefined;

/** In every kind of column, null and undefined are SQL's null. */
export interface Column<Row> {
  write(rows: readonly Row[]): string;
  /** Gives one value a row. */
  read(parameter: string): SQL;
}

export function scalars<Row>(
  type: 'text' | 'int' | 'float8' | 'boolean',
  of: (row: Row) => Scalar,
): Column<Row> {
  return {
    write: (rows) => arrayLiteral(rows.map(of)),
    read: (parameter) => sql`unnest(${text(parameter)}::${sql.raw(type)}[])`,
  };
}

/** Values in their stored form, as `jsonb`. */
export function documents<Row>(of: (row: Row) => unknown): Column<Row> {
  return {
    write: (rows) => JSON.stringify(rows.map(of)),
    read: (parameter) => sql`nullif(jsonb_array_elements(${json(parameter)}), 'null')`,
  };
}

/** JSON text, as `json`. It holds no line break, so it needs no escaping. */
export function jsonTexts<Row>(of: (row: Row) => string | undefined): Column<Row> {
  return {
    write: (rows) => rows.map(of).join('\n'),
    read: (parameter) => sql`unnest(string_to_array(${text(parameter)}, chr(10), ''))::json`,
  };
}

export class RowSet<Row> {
  /** A subquery, under the row set's name. */
  readonly sql: SQL;
  private readonly columns: { parameter: string; column: Column<Row> }[] = [];

  constructor(name: string, columns: Record<string, Column<Row>>) {
    const selected = Object.entries(columns).map(([label, column]) => {
      const parameter = `${name}.${label}`;
      this.columns.push({ parameter, column });
      return sql`${column.read(parameter)} as ${sql.identifier(label)}`;
    });
    this.sql = sql`(select ${sql.join(selected, sql`, `)}) as ${sql.identifier(name)}`;
  }

  /** Adds the rows to a statement's parameters. */
  fill(parameters: Record<string, unknown>, rows: readonly Row[]): void {
    for (const { parameter, column } of this.columns) parameters[parameter] = column.write(rows);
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
