import type { Bench } from '../bench.js';
import type { Row } from '../report.js';
import { ratios } from '../statistics.js';
import { enterRivals } from './rivals.js';

export async function measureLatency(bench: Bench): Promise<Row[]> {
  const { rivals, labels } = await enterRivals(bench, 'got');
  // One at a time, too few accounts go through for the compiler to warm up.
  for (const rival of Object.values(rivals)) await rival.takeTurn({ atOnce: bench.sizes.few });
  const times = await bench.interleave(rivals, async (rival) => (await rival.takeTurn()).medianMs);
  const title = 'Median time of one signup alone';
  return [
    ...labels.map(([name, label]): Row => ({
      measure: `${title}: ${label}`,
      values: times[name],
      unit: ' ms',
    })),
    {
      measure: `${title}: Provisio against DBOS`,
      values: ratios(times.provisio, times.dbos),
      unit: '×',
      target: { atMost: 0.6 },
    },
  ];
}
