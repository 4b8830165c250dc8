const LONGEST_GAP_MS = 2_000;

/**
 * Places each of these moments from 0 to 1. Gaps count by their logarithm, up to a limit, so that
 * a night spent waiting does not squeeze every call into one pixel.
 */
export function timeScale(moments: number[]): (moment: number) => number {
  const positions = new Map<number, number>();
  let total = 0;
  let previous: number | undefined;
  for (const moment of moments.toSorted((a, b) => a - b)) {
    total += Math.log1p(Math.min(moment - (previous ?? moment), LONGEST_GAP_MS) / 10);
    positions.set(moment, total);
    previous = moment;
  }
  return (moment) => (positions.get(moment) ?? 0) / (total || 1);
}
