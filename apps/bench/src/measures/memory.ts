import type { Bench } from '../bench.js';
import { MEGABYTE, spell, type Row } from '../report.js';
import { median } from '../statistics.js';

export async function measureMemory(bench: Bench): Promise<Row[]> {
  const { many: atOnce, memoryAccounts: accounts } = bench.sizes;
  const worker = await bench.enter({ name: 'provisio' });
  const { residentSizes } = await worker.takeTurn({ atOnce, accounts, forMs: 0 });
  const length = residentSizes.length / 4;
  const quarter = (nth: number) => median(residentSizes.slice((nth - 1) * length, nth * length));
  const title = `A worker's resident memory over ${spell(accounts)} accounts, ${atOnce} at a time`;
  return [
    {
      measure: `${title}: peak`,
      values: [Math.max(...residentSizes) / MEGABYTE],
      unit: ' MB',
      target: { atMost: 200 },
    },
    {
      // The heap is still finding its size in the first quarter.
      measure: `${title}: last quarter against the second`,
      values: [quarter(4) / quarter(2)],
      unit: '×',
      target: { atMost: 1.1 },
    },
  ];
}
