// Random graphs, operations, faults and crashes over several accounts, judged by what the stand-in
// holds. SIMULATION_SEED and SIMULATION_RUNS explore further.
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import fc from 'fast-check';
import postgres from 'postgres';
import { afterAll, expect, test } from 'vitest';
import { ACCOUNTS, scenario } from './scenario.js';
import { World } from './world.js';

const seed = Number(process.env.SIMULATION_SEED ?? 1);
const numRuns = Number(process.env.SIMULATION_RUNS ?? 25);

const database = await createDatabase();
const sql = postgres(database.url, { onnotice: () => {} });
await (await createProvisio({ database: database.url })).close();
const closing = [];
afterAll(async () => {
  await Promise.all([...closing, sql.end()]);
  await database.drop();
});

async function expectAgreement(world) {
  const { service, adopted, foreign, deletedByHand } = world;
  const rows = await sql`select * from provisio.resources`;
  const recorded = rows.filter(({ remote_id }) => !deletedByHand?.has(remote_id));
  const isOurs = ({ id, data }) =>
    data.ref || (adopted.has(id) && rows.some((row) => row.remote_id === id));
  const ours = service.objects().filter(isOurs);
  expect(recorded.map((row) => row.remote_id).sort(), 'orphans or ghosts').toEqual(
    ours.map(({ id }) => id).sort(),
  );
  expect(
    service.objects().filter(({ id }) => foreign[0]?.id === id),
    'foreign objects',
  ).toEqual(foreign);
  expect(
    rows.filter((row) => row.held_by !== null),
    'leaked holds',
  ).toEqual([]);

  // Only an optional step, or a rollback that a delete took over from, may leave a change half made.
  const [{ excused }] =
    await sql`select count(*) > 0 as excused from provisio.runs where status = 'superseded'`;
  for (const row of excused ? [] : recorded) {
    if (world.wiring.resources[`things.${row.type}`].optional || adopted.has(row.remote_id))
      continue;
    const { name, note, suspended } = service.things.get(row.remote_id);
    expect({ name, note }, `the values of ${row.name}`).toEqual(row.input);
    if (row.status !== 'left-behind')
      expect(suspended, `${row.name} suspended`).toBe(row.state.suspended);
  }
  return rows;
}

async function play(given, options = {}) {
  await sql`truncate provisio.accounts, provisio.runs, provisio.journal, provisio.resources,
    provisio.resource_references, provisio.signals, provisio.provider_steps, provisio.permits`;
  const world = await World.start(given, { url: database.url, sql }, options);
  try {
    for (const operation of given.operations) await world.perform(operation);
    await world.settleDown();
    await expectAgreement(world);

    for (const account of ACCOUNTS) await world.perform({ account, kind: 'delete', resource: 0 });
    await world.settleDown();
    const left = await expectAgreement(world);
    const isExcused = ({ type, status }) =>
      status === 'left-behind' && given.resources[type.slice(1)].undeletable;
    expect(
      left.filter((row) => !isExcused(row)),
      'what outlived its account',
    ).toEqual([]);
    expect([...(await sql`select * from provisio.resource_references`)]).toEqual([]);
    return world;
  } finally {
    world.calm();
    await world.close();
    closing.push(...world.closing);
  }
}

test(
  'nothing is made twice, orphaned or wrongly touched',
  { timeout: 60_000 + numRuns * 5_000 },
  async () => {
    const totals = { faultsFired: 0, crashes: 0 };
    const upholdsThePromise = fc.asyncProperty(scenario, async (given) => {
      const { faultsFired, crashes } = await play(given);
      totals.faultsFired += faultsFired;
      totals.crashes += crashes;
    });
    await fc.assert(upholdsThePromise, {
      seed,
      numRuns,
      endOnFailure: true,
      includeErrorInReport: true,
    });
    expect(totals.faultsFired).toBeGreaterThan(numRuns);
    expect(totals.crashes).toBeGreaterThan(numRuns / 10);
  },
);

test('the simulation catches a plugin whose look-up always says absent', async () => {
  const resource = {
    parents: [],
    triggeredBy: null,
    edge: 'bound',
    recovery: 'find',
    shape: 'plain',
  };
  const given = {
    resources: [resource],
    operations: [{ account: 'u-0', kind: 'create', resource: 0, input: {} }],
    faults: [{ gap: 0, when: 'after', kind: 'crash', times: 1 }],
    foreign: null,
  };
  await expect(play(given, { forgetful: true })).rejects.toThrow(/orphans or ghosts/);
});
