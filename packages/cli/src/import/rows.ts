import { isRecord } from '../files/parse-json.js';
import { asText, CellFault, checkUnrounded, convert, type Conversion } from './convert.js';
import { csvTable } from './csv.js';
import { Fields, isAccountColumn, type Field, type Schema } from './fields.js';
import { jsonLinesTable } from './json-lines.js';
import type { RawRow, Source, Table } from './source.js';

export interface Fault {
  row: number;
  column?: string;
  message: string;
}

export interface AccountRow {
  row: number;
  account: string;
  input: object;
  /** The file's name of each field, by its dotted path. */
  columns: Map<string, string>;
  faults: Fault[];
}

type Container = Record<string | number, unknown>;

/** A file's rows as accounts, as often as they are iterated. */
export class AccountRows {
  /** The columns met so far that the schema does not know. */
  readonly unknownColumns = new Set<string>();
  private readonly table: Table;
  private readonly conversion: Conversion;

  constructor(source: Source, schema: Schema, decimal: Conversion['decimal']) {
    const fields = new Fields(schema);
    const isKnown = (column: string) => fields.of(column).schemas.length > 0;
    this.table = jsonLinesTable(source) ?? csvTable(source, isKnown);
    this.conversion = { fields, decimal, hasDecimalPoints: this.table.hasDecimalPoints };
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<AccountRow> {
    for await (const raw of this.table.rows()) yield this.read(raw);
  }

  private read({ row, cells, fault }: RawRow): AccountRow {
    const result: AccountRow = { row, account: '', input: {}, columns: new Map(), faults: [] };
    if (fault) return { ...result, faults: [{ row, message: fault }] };
    for (const [column, value] of cells) {
      try {
        if (isAccountColumn(column)) this.takeAccount(result, value);
        else this.takeField(result, column, value);
      } catch (error) {
        if (!(error instanceof CellFault)) throw error;
        result.faults.push({ row, column, message: error.message });
      }
    }
    if (
      result.account === '' &&
      !result.faults.some(({ column = '' }) => isAccountColumn(column))
    ) {
      result.faults.unshift({ row, column: 'account', message: 'The id is missing.' });
    }
    return result;
  }

  private takeAccount(result: AccountRow, value: unknown): void {
    if (result.account !== '') throw new CellFault('Two columns give the id.');
    if (!['string', 'number', 'bigint'].includes(typeof value)) {
      throw new CellFault('Expected a text or a number.');
    }
    result.account = checkUnrounded(asText(String(value)));
  }

  private takeField(result: AccountRow, column: string, cell: unknown): void {
    const { input, columns } = result;
    const { path, schemas } = this.conversion.fields.of(column);
    if (schemas.length === 0) this.unknownColumns.add(column);
    const name = path.join('.');
    const rival = columns.get(name);
    if (rival !== undefined) throw new CellFault(`The column "${rival}" gives ${name} too.`);
    columns.set(name, column);
    if (
      isRecord(cell) &&
      Object.keys(cell).length > 0 &&
      schemas.some(({ properties }) => properties)
    ) {
      for (const [member, value] of Object.entries(cell)) {
        this.takeField(result, `${column}.${member}`, value);
      }
      return;
    }
    const value = typeof cell === 'string' ? convert(cell, schemas, this.conversion) : cell;
    if (value !== undefined && value !== null) place(input as Container, path, value);
  }
}

function place(container: Container, [name = '', ...rest]: Field['path'], value: unknown): void {
  const held = Object.hasOwn(container, name) ? container[name] : undefined;
  if (held !== undefined && (rest.length === 0 || typeof held !== 'object')) {
    throw new CellFault(`Another column gives ${name} as a whole, or a part of it.`);
  }
  const member = rest.length === 0 ? value : (held ?? (typeof rest[0] === 'number' ? [] : {}));
  // Defined, not assigned, so that `__proto__` is a name like any other.
  Object.defineProperty(container, name, { value: member, enumerable: true, configurable: true });
  if (rest.length > 0) place(member as Container, rest, value);
}
