// Runs in the page's own process, and compares what happens with what the page shows.
import assert from 'node:assert/strict';
import postgres from 'postgres';

/** The lines whose checks have run and passed. */
export const passed = new Set();

/** A page need not show fields that are undefined. */
function asShown(value) {
  if (Array.isArray(value)) return Array.from(value, asShown);
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(fields.map(([name, field]) => [name, asShown(field)]));
}

async function atLine(line, check) {
  try {
    await check();
    passed.add(line);
  } catch (error) {
    console.error(`Line ${line} shows something else than what happens.\n${error.message}`);
    process.exit(1);
  }
}

export function gives(line, actual, shown) {
  void atLine(line, () => assert.deepEqual(asShown(actual), shown));
}

/** `shown` has some of the error's fields. A text field may be given as a pattern. */
export function throws(line, action, shown) {
  return atLine(line, () => assert.rejects(action, shown));
}

export async function query(line, statement, shown) {
  const sql = postgres(process.env.DATABASE_URL, { max: 1, onnotice: () => {} });
  const rows = await sql
    .unsafe(statement)
    .values()
    .finally(() => sql.end());
  const table = rows.length > 0 ? [rows.columns.map(({ name }) => name), ...rows] : [];
  const cellsOf = (text) => text.split('|').map((cell) => cell.trim());
  await atLine(line, () =>
    assert.deepEqual(
      table.map((row) => row.map((cell) => String(cell ?? ''))),
      shown.split('\n').filter(Boolean).map(cellsOf),
    ),
  );
}
