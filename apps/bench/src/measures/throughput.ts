import type { Bench, Entrant } from '../bench.js';
import type { ClientName } from '../contestants/clients.js';
import { inPercent, type Row } from '../report.js';
import { ratios } from '../statistics.js';
import { enterRivals } from './rivals.js';

/** Only a transaction that writes takes an id. Ids are the server's, so any other writer counts too. */
async function nextTransactionId({ database }: Entrant): Promise<number> {
  const [row] = await database.sql`select pg_snapshot_xmax(pg_current_snapshot())::text as id`;
  return Number(row?.id);
}

async function takeCountedTurn(entrant: Entrant, atOnce: number) {
  const before = await nextTransactionId(entrant);
  const { perSecond, accounts } = await entrant.takeTurn({ atOnce });
  return { perSecond, writes: ((await nextTransactionId(entrant)) - before) / accounts };
}

export async function measureThroughput(bench: Bench, client: ClientName): Promise<Row[]> {
  const { rivals, labels } = await enterRivals(bench, client);
  const { few, many } = bench.sizes;
  const isGot = client === 'got';
  const rows: Row[] = [];
  for (const atOnce of [few, many]) {
    const turns = await bench.interleave(rivals, (each) => takeCountedTurn(each, atOnce));
    const rates = (name: keyof typeof turns) => turns[name].map(({ perSecond }) => perSecond);
    const writes = (name: keyof typeof turns) => turns[name].map((turn) => turn.writes);
    const title = `Accounts a second, ${client}, ${atOnce} at a time`;
    rows.push(
      ...labels.map(([name, label]) => ({ measure: `${title}: ${label}`, values: rates(name) })),
      {
        measure: `${title}: Provisio against DBOS`,
        values: ratios(rates('provisio'), rates('dbos')),
        unit: '×',
        target: { atLeast: isGot ? 5 : 8 },
      },
      {
        measure: `${title}: Provisio against no persistence`,
        values: inPercent(ratios(rates('provisio'), rates('bare'))),
        unit: '%',
        target: isGot ? { atLeast: 70 } : undefined,
      },
    );
    if (isGot && atOnce === few) {
      const measure = `Write transactions an account, ${atOnce} at a time`;
      rows.push(
        { measure: `${measure}: DBOS`, values: writes('dbos') },
        { measure: `${measure}: Provisio`, values: writes('provisio'), target: { atMost: 0.5 } },
      );
    }
  }
  return rows;
}
