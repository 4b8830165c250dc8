import type { Provisio } from '@provisio/engine';
import { codeOf, messageOf } from '../refusal.js';
import { concurrently } from './concurrently.js';
import type { AccountRow, Fault } from './rows.js';

const CHECKS_AT_ONCE = 16;

/** Whether it is this row that the engine refuses, so that others may still do. */
export function isRowsFault(error: unknown): boolean {
  return ['invalid-input', 'limit-exceeded', 'wrong-status'].includes(codeOf(error) ?? '');
}

/** Plans every row, and writes nothing. Resolves with the faults, in order. */
export async function checkRows(
  provisio: Provisio,
  targets: string[],
  rows: AsyncIterable<AccountRow>,
  onChecked: () => void,
): Promise<Fault[]> {
  const faults: Fault[] = [];
  const firstRows = new Map<string, number>();
  await concurrently(rows, CHECKS_AT_ONCE, async (parsed) => {
    const { row, account, input } = parsed;
    const first = firstRows.get(account);
    if (first !== undefined)
      faults.push({ row, column: 'account', message: `Row ${first} has this id too.` });
    else if (account !== '') firstRows.set(account, row);
    faults.push(...parsed.faults);
    try {
      if (parsed.faults.length === 0) await provisio.plan.create(targets, { account, input });
    } catch (error) {
      if (!isRowsFault(error)) throw error;
      faults.push(...faultsIn(messageOf(error), parsed));
    }
    onChecked();
  });
  return faults.sort((a, b) => a.row - b.row);
}

/** The engine lists a schema's complaints as `field: complaint; field: complaint`. */
function faultsIn(refusal: string, { row, columns }: AccountRow): Fault[] {
  const [, subject, list] = /^(.*? is wrong): (.*)$/s.exec(refusal) ?? [];
  if (list === undefined) return [{ row, message: refusal }];
  return list.split(/; (?=[^\s:]+: )/).map((complaint) => {
    const [, path = '', message = ''] = /^([^\s:]+): (.*)$/s.exec(complaint) ?? [];
    const owner = [...columns.keys()].findLast(
      (name) => path === name || path.startsWith(`${name}.`),
    );
    const column = owner === undefined ? undefined : columns.get(owner);
    const isEmpty = message.endsWith('received undefined');
    if (owner === path) return { row, column, message: isEmpty ? 'A value is needed.' : message };
    if (isEmpty && !column) return { row, message: `${subject}: no column gives ${path}.` };
    return { row, column, message: `${subject}: ${complaint}` };
  });
}
