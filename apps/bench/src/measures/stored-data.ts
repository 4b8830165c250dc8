import type { Bench, Entrant } from '../bench.js';
import { multiplyRows } from '../multiply.js';
import { inPercent, MEGABYTE, spell, type Row } from '../report.js';
import { ratios } from '../statistics.js';
import { SIGNUP } from '../workload.js';

/** One row in this many is made by a real run. The rest are copies of those. */
const RESOURCE_COPIES = 100;
const WAITING_COPIES = 50;

/** Two workers that did the same work differ by less than this. */
const HEAP_NOISE_MB = 3;

async function count({ database }: Entrant, rows: string, least: number): Promise<number> {
  const [row] = await database.sql.unsafe(`select count(*) from ${rows}`);
  const found = Number(row?.count);
  if (found < least) throw new Error(`There are ${found} rows of ${rows}, not ${least}.`);
  return found;
}

export async function measureStoredData(bench: Bench): Promise<Row[]> {
  const { storedResources, waitingRuns, few: atOnce } = bench.sizes;
  const workers = {
    empty: await bench.enter({ name: 'provisio' }),
    stored: await bench.enter({ name: 'provisio' }),
    waiting: await bench.enter({ name: 'provisio' }),
  };
  const { empty, stored, waiting } = workers;

  // Each does about as many real runs first, so that none is warmer than another.
  const accounts = Math.ceil(storedResources / RESOURCE_COPIES / Object.keys(SIGNUP).length);
  await empty.takeTurn({ atOnce, accounts, forMs: 0 });
  await stored.takeTurn({ atOnce, accounts, forMs: 0 });
  const parked = Math.ceil(waitingRuns / WAITING_COPIES);
  await waiting.takeTurn({ job: { is: 'waiting' }, atOnce, accounts: parked, forMs: 0 });
  await Promise.all([
    multiplyRows(stored.database.sql, RESOURCE_COPIES),
    multiplyRows(waiting.database.sql, WAITING_COPIES),
    empty.database
      .sql`truncate provisio.accounts, provisio.resources, provisio.runs, provisio.journal`,
  ]);
  const resources = await count(stored, 'provisio.resources', storedResources);
  // The seeding's own after-effects are not what is measured.
  for (const { database } of [stored, waiting]) await database.sql`vacuum analyze`;
  await empty.database.sql`checkpoint`;

  const rates = await bench.interleave(
    workers,
    async (worker) => (await worker.takeTurn({ atOnce })).perSecond,
  );
  const runs = await count(waiting, `provisio.runs where status = 'waiting'`, waitingRuns);
  const addedBytes =
    (await waiting.process.call('liveHeapBytes')) - (await empty.process.call('liveHeapBytes'));

  const againstEmpty = (what: string, values: number[]): Row => ({
    measure: `Rate with ${what}, against an empty database`,
    values: inPercent(ratios(values, rates.empty)),
    unit: '%',
    target: { atLeast: 85 },
  });
  return [
    { measure: `Accounts a second, ${atOnce} at a time, empty database`, values: rates.empty },
    againstEmpty(`${spell(resources)} stored resources`, rates.stored),
    againstEmpty(`${spell(runs)} runs waiting`, rates.waiting),
    {
      measure: `Live heap added by ${spell(runs)} runs waiting`,
      values: [addedBytes / MEGABYTE],
      unit: ' MB',
      target: { atMost: HEAP_NOISE_MB },
    },
  ];
}
