import { createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { stringify } from 'csv-stringify';
import { fileError } from '../files/file-error.js';
import { printable } from '../terminal/text.js';

/** Writes CSV in which no spreadsheet finds a formula, and no terminal a control code. */
export async function writeSheet<Row extends object>(
  path: string,
  columns: (keyof Row & string)[],
  rows: Row[],
): Promise<void> {
  const csv = stringify({
    columns,
    header: true,
    bom: true,
    record_delimiter: 'windows',
    escape_formulas: true,
    quoted_string: true,
    // Where columns are split at semicolons, each one in a value starts a cell.
    cast: { string: (text) => printable(text).replace(/;(?=[\s"]*[=+@-])/g, ";'") },
  });
  await pipeline(Readable.from(rows), csv, createWriteStream(path)).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}
