import { statusSymbol } from '../render/status.js';
import { counted } from '../render/values.js';
import { tableLines } from '../terminal/table.js';
import { dim, type Line } from '../terminal/text.js';
import type { Outcome } from './provision-row.js';
import type { Fault } from './rows.js';

export const MOST_FAULTS_SHOWN = 20;
const MOST_FAILURES_SHOWN = 5;

export type Tally = Partial<Record<Outcome['status'], number>>;

export function faultLines(faults: Fault[]): Line[] {
  const rows = faults
    .slice(0, MOST_FAULTS_SHOWN)
    .map(({ row, column, message }) => [String(row), column ?? dim('-'), message]);
  return tableLines(rows, ['row', 'column', 'fault']);
}

export function tallyLine(tally: Tally): Line {
  return Object.entries(tally).flatMap(([status, count]) =>
    count > 0 ? [statusSymbol(status), `${count.toLocaleString('en')} ${status}  `] : [],
  );
}

export function failureLines(outcomes: Outcome[]): Line[] {
  const failures = outcomes.filter(({ error }) => error !== undefined);
  const rows = failures
    .slice(0, MOST_FAILURES_SHOWN)
    .map(({ row, account, status, error }) => [
      [statusSymbol(status), `row ${row}`],
      account,
      error,
    ]);
  const more = failures.length - rows.length;
  return [...tableLines(rows), ...(more > 0 ? [[dim(`and ${counted(more, 'other row')}`)]] : [])];
}
