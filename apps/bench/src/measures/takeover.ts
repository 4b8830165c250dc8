import { eventually } from '@provisio/test-support';
import type { Bench, Database } from '../bench.js';
import type { Row } from '../report.js';
import { effectsOf, type Job } from '../workload.js';

const job: Job = { is: 'signup' };

/** When each open run's lease ends, by the database's clock. */
function readLeases({ sql }: Database) {
  return sql<{ account: string; endsAt: number }[]>`
    select account_id as account, (1000 * extract(epoch from lease_until))::float8 as "endsAt"
    from provisio.runs where finished_at is null`;
}

/** The most that the database's clock can be ahead of this machine's, so an error counts against us. */
async function clockOffset({ sql }: Database): Promise<number> {
  const offsets = [];
  for (let attempt = 0; attempt < 5; attempt++) {
    const askedAt = Date.now();
    const [row] = await sql`select (1000 * extract(epoch from clock_timestamp()))::float8 as now`;
    offsets.push(Number(row?.now) - askedAt);
  }
  return Math.min(...offsets);
}

/** Kills a worker whose runs are all in mid-call. Gives the delay of the last run to move again. */
async function killAWorker(bench: Bench, database: Database): Promise<number> {
  const { service } = bench;
  const { few: accounts, leaseMs } = bench.sizes;
  const victim = await bench.enter({ name: 'provisio', database, leaseMs });
  await service.process.call('withholdReplies', accounts);
  const doomed = victim.process.call('takeTurn', { job, atOnce: accounts, accounts, forMs: 0 });
  await Promise.race([service.process.call('allWithheld'), doomed]);
  const heir = await bench.enter({ name: 'provisio', database, leaseMs });
  await victim.process.kill();
  const leases = await readLeases(database);

  await eventually(async () => {
    const open = await readLeases(database);
    if (open.length > 0) throw new Error(`${open.length} runs were not taken over and finished.`);
    return true;
  });
  const lookUps = await service.process.call('firstLookUps');
  await service.expectEffects('The killed worker and its heir', effectsOf(job, accounts));
  await heir.leave();

  const offset = await clockOffset(database);
  const delays = leases.map(({ account, endsAt }) => (lookUps[account] ?? NaN) + offset - endsAt);
  if (delays.length !== accounts || !delays.every((delay) => delay >= -1)) {
    throw new Error('A run moved before its lease had ended. Is the machine overloaded?');
  }
  return Math.max(...delays);
}

export async function measureTakeover(bench: Bench): Promise<Row[]> {
  const { rounds, few } = bench.sizes;
  const database = await bench.newDatabase();
  const delays = [];
  for (let round = 0; round < rounds; round++) delays.push(await killAWorker(bench, database));
  return [
    {
      measure: `From a lease's end to its run's next call, the slowest of ${few} runs`,
      values: delays,
      unit: ' ms',
      target: { atMost: 500 },
    },
  ];
}
