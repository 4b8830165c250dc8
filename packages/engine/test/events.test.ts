import { expect, test, vi } from 'vitest';
import { ada, chain, startHost } from './fixtures/host.js';

test('listeners hear runs, steps and resources, and one that throws harms nothing', async () => {
  const logger = { debug() {}, info() {}, warn() {}, error: vi.fn() };
  const { provisio } = await startHost({ a: {} }, { logger });
  const heard = [];
  provisio.on('step', () => Promise.reject(new Error('A bad listener.')));
  const stops = ['run', 'step', 'resource'].map((type) =>
    provisio.on(type, (event) => heard.push(`${type} ${event.status ?? event.change}`)),
  );
  const run = await provisio.create('things', ada);
  for (const stop of stops) stop();
  await provisio.delete(ada);
  expect(heard).toEqual([
    'run running',
    'step running',
    'step done',
    'resource created',
    'run succeeded',
  ]);
  expect([run.status, logger.error.mock.calls.length]).toEqual(['succeeded', 4]);
  expect(await provisio.runs.history(run.id)).toHaveLength(5);
});

test('a reader of the feed misses nothing while several engines write', async () => {
  const { provisio, open } = await startHost(chain);
  const engines = [provisio, await open()];
  let isOver = false;
  const writing = Promise.all(
    Array.from({ length: 20 }, (_, index) =>
      engines[index % 2].create('things', { ...ada, account: `u-${index}` }),
    ),
  ).finally(() => (isOver = true));

  const follow = async (engine, limit) => {
    const read = [];
    for (let after; ;) {
      const isLast = isOver;
      const page = await engine.events({ after, limit });
      read.push(...page.items);
      after = page.next;
      if (isLast && page.items.length === 0) return read;
    }
  };
  const [first, second] = await Promise.all([follow(engines[0], 7), follow(engines[1], 100)]);
  expect(first).toEqual(second);
  for (const { id } of await writing) {
    expect(first.filter(({ run }) => run === id)).toMatchObject(await provisio.runs.history(id));
  }
});

test('a commit that ends after a later one still reaches a cursor that has passed that', async () => {
  const { provisio, sql } = await startHost({ a: {} });
  const { id } = await provisio.create('things', ada);
  const { next } = await sql.begin(async (slow) => {
    const events = [{ type: 'rested', status: 'waiting', at: 0 }];
    await slow`insert into provisio.journal (run_id, sequence, events) values (${id}, 99, ${slow.json(events)})`;
    await provisio.suspend(ada);
    return provisio.events({ after: 'now' });
  });
  expect((await provisio.events({ after: next })).items).toMatchObject([
    { run: id, status: 'waiting' },
  ]);
});
