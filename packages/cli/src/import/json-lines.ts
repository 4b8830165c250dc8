import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { isRecord, JsonFault, parseJson } from '../files/parse-json.js';
import { Refusal } from '../refusal.js';
import type { RawRow, Source, Table } from './source.js';

/** Undefined for a file that is not JSON at all. */
export function jsonLinesTable(source: Source): Table | undefined {
  if (/^\s*(\[\s*\{|\{\s*\n)/.test(source.start)) {
    throw new Refusal(
      'invalid-input',
      `${source.name} is JSON, but not JSON Lines: each account must be one object on one line.`,
      "A list can be converted with: jq -c '.[]'",
    );
  }
  if (!/^\s*\{/.test(source.start) && !/\.(jsonl|ndjson)$/i.test(source.name)) return undefined;
  return { hasDecimalPoints: true, rows: () => readRows(source) };
}

async function* readRows(source: Source): AsyncGenerator<RawRow> {
  let row = 0;
  const lines = createInterface({ input: Readable.from(source.text()), crlfDelay: Infinity });
  for await (const line of lines) {
    row += 1;
    if (line.trim() !== '') yield rowOf(row, line.trim());
  }
}

function rowOf(row: number, line: string): RawRow {
  try {
    const value = parseJson(line);
    if (isRecord(value)) return { row, cells: Object.entries(value) };
    return { row, cells: [], fault: 'It is not a JSON object.' };
  } catch (error) {
    if (!(error instanceof JsonFault)) throw error;
    return {
      row,
      cells: [],
      fault: `It is not JSON: at character ${error.column}, ${error.message}.`,
    };
  }
}
