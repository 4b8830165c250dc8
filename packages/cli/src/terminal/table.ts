import stringWidth from 'string-width';
import { dim, textOf, type Line, type Span } from './text.js';

export type Cell = Span | Line | undefined;

/** One very long cell must not push every other row off the screen. */
const WIDEST_COLUMN = 60;

const asLine = (cell: Cell): Line => (Array.isArray(cell) ? cell : [cell ?? '']);
const widthOf = (cell: Cell) => stringWidth(textOf(asLine(cell)));

/** Aligns cells in columns. A row's last cell takes no part, and an empty column takes no room. */
export function tableLines(rows: Cell[][], headings?: string[]): Line[] {
  const all = headings ? [headings.map((heading) => dim(heading.toUpperCase())), ...rows] : rows;
  const widths: number[] = [];
  for (const row of all) {
    for (const [column, cell] of row.slice(0, -1).entries()) {
      widths[column] = Math.max(widths[column] ?? 0, Math.min(widthOf(cell), WIDEST_COLUMN));
    }
  }
  return all.map((row) =>
    row.flatMap((cell, column) => {
      const width = widths[column];
      if (!width || column === row.length - 1) return asLine(cell);
      return [...asLine(cell), ' '.repeat(Math.max(0, width - widthOf(cell)) + 2)];
    }),
  );
}
