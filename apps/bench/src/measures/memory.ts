import type { Bench } from '../bench.js';
import { MEGABYTE, spell, type Row } from '../report.js';
import { median } from '../statistics.js';

/** V8 lets garbage pile up in proportion to the memory that it may use, so both are measured. */
const SET_UPS = { "Node's defaults": [], 'a heap limit of 512 MB': ['--max-old-space-size=512'] };

export async function measureMemory(bench: Bench): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [label, nodeOptions] of Object.entries(SET_UPS))
    rows.push(...(await measureWith(bench, label, nodeOptions)));
  return rows;
}

async function measureWith(bench: Bench, label: string, nodeOptions: string[]): Promise<Row[]> {
  const { many: atOnce, memoryAccounts: accounts } = bench.sizes;
  const worker = await bench.enter({ name: 'provisio', nodeOptions });
  const { residentSizes, perSecond } = await worker.takeTurn({ atOnce, accounts, forMs: 0 });
  await worker.leave();
  const length = residentSizes.length / 4;
  const quarter = (nth: number) => median(residentSizes.slice((nth - 1) * length, nth * length));
  const title = `${spell(accounts)} accounts, ${atOnce} at a time, with ${label}`;
  return [
    {
      measure: `${title}: the worker's peak resident memory`,
      values: [Math.max(...residentSizes) / MEGABYTE],
      unit: ' MB',
      target: { atMost: 200 },
    },
    {
      // The heap is still finding its size in the first quarter.
      measure: `${title}: its memory in the last quarter against the second`,
      values: [quarter(4) / quarter(2)],
      unit: '×',
      target: { atMost: 1.1 },
    },
    { measure: `${title}: accounts a second`, values: [perSecond] },
  ];
}
