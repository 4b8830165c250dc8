import type { Bench, Entrant } from '../bench.js';
import type { ClientName } from '../contestants/clients.js';

let bestPoolSize: number | undefined;

/** Tries each pool size once, warmed up, and keeps the fastest for the rest of the benchmark. */
async function tuneDbos(bench: Bench): Promise<number | undefined> {
  const { poolSizes, few: atOnce } = bench.sizes;
  if (poolSizes.length === 1) return poolSizes[0];
  const trials = [];
  for (const poolSize of poolSizes) {
    const dbos = await bench.enter({ name: 'dbos', client: 'node:http', poolSize });
    await dbos.takeTurn({ atOnce });
    trials.push({ poolSize, rate: (await dbos.takeTurn({ atOnce })).perSecond });
    await dbos.leave();
  }
  return trials.toSorted((a, b) => b.rate - a.rate)[0]?.poolSize;
}

/** All three contestants with the same client, and what to call each in the report. */
export async function enterRivals(bench: Bench, client: ClientName) {
  const poolSize = (bestPoolSize ??= await tuneDbos(bench));
  const rivals = {
    provisio: await bench.enter({ name: 'provisio', client }),
    dbos: await bench.enter({ name: 'dbos', client, poolSize }),
    bare: await bench.enter({ name: 'no-persistence', client }),
  } satisfies Record<string, Entrant>;
  const labels = [
    ['provisio', 'Provisio'],
    ['dbos', `DBOS (pool of ${poolSize})`],
    ['bare', 'no persistence'],
  ] as const;
  return { rivals, labels };
}
