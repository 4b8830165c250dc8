import { median } from './statistics.js';

export type Target = { atLeast: number } | { atMost: number };

/** One line of the report. Without a target it only gives context. */
export interface Row {
  measure: string;
  /** One value a round. The target is held against their median. */
  values: number[];
  unit?: '' | '×' | '%' | ' ms' | ' MB';
  target?: Target;
}

export const MEGABYTE = 1_000_000;

export const inPercent = (shares: number[]) => shares.map((share) => 100 * share);

export const spell = (count: number) => count.toLocaleString('en-US');

const rounded = (value: number) =>
  Math.abs(value) >= 100 ? spell(Math.round(value)) : String(Number(value.toPrecision(3)));

function cellsOf({ measure, values, unit = '', target }: Row): string[] {
  const figure = median(values);
  const range = `${rounded(Math.min(...values))} to ${rounded(Math.max(...values))}`;
  const cells = [measure, rounded(figure) + unit, values.length > 1 ? range : ''];
  if (!target) return [...cells, '', ''];
  const [bound, isMet] =
    'atLeast' in target
      ? [`≥ ${target.atLeast}`, figure >= target.atLeast]
      : [`≤ ${target.atMost}`, figure <= target.atMost];
  return [...cells, bound + unit, isMet ? 'met' : '**missed**'];
}

export function markdownTable(rows: Row[]): string {
  const head = ['Measure', 'Figure', 'Range', 'Target', 'Result'];
  const lines = [head, head.map(() => '---'), ...rows.map(cellsOf)];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
