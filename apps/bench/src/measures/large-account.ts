import type { Bench } from '../bench.js';
import type { Row } from '../report.js';
import { ratios } from '../statistics.js';

export async function measureLargeAccount(bench: Bench): Promise<Row[]> {
  const sizes = { small: bench.sizes.parts / 10, large: bench.sizes.parts };
  const worker = await bench.enter({ name: 'provisio', withParts: true });
  const times = await bench.interleave(
    sizes,
    async (parts) => (await worker.takeTurn({ job: { is: 'tree', parts } })).medianMs,
  );
  return [
    { measure: `One account of ${sizes.small} resources`, values: times.small, unit: ' ms' },
    {
      measure: `One account of ${sizes.large} resources, against one of ${sizes.small}`,
      values: ratios(times.large, times.small),
      unit: '×',
      target: { atMost: 12 },
    },
  ];
}
