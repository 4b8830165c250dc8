import { StepError } from '@provisio/core';
import { expect, test } from 'vitest';
import { ada, manualClock, startHost } from './fixtures/host.js';

// Short, so that the worker sets a timer for each wake-up rather than polling for it.
const TICK = 100;

/** Moves the clock from wake-up to wake-up. Gives the run, and the ticks between its calls. */
async function poll(options, outcomeOf) {
  const clock = manualClock();
  const times = [];
  const create = () => {
    const outcome = outcomeOf(times.push(clock.now()));
    if (outcome) throw new StepError(outcome, 'DNS has not caught up.');
    return { id: 'a1', name: 'ada', suspended: false };
  };
  const { provisio } = await startHost({ a: { create, poll: options } }, { clock });
  const { id } = await provisio.create('things', { ...ada, wait: false });
  for (;;) {
    const run = await provisio.runs.get(id);
    if (run.finishedAt) {
      return { run, gaps: times.slice(1).map((time, index) => (time - times[index]) / TICK) };
    }
    const wakeAt = Date.parse(run.steps[0]?.wakeAt);
    if (wakeAt > clock.now()) clock.advance(wakeAt - clock.now());
  }
}

test('a poll backs off up to maxEveryMs, and says what it waited for when it gives up', async () => {
  const options = { everyMs: 4 * TICK, maxEveryMs: 6 * TICK, forMs: 40 * TICK };
  const { run, gaps } = await poll(options, () => 'not-yet');
  expect(gaps).toEqual([4, 4, 4, 4, 4, 5, 6, 6, 3]);
  expect(run.error).toMatchObject({
    code: 'deadline',
    message: expect.stringContaining('DNS has not'),
  });
});

test('errors that are scattered over a long poll do not add up to a failure', async () => {
  const everyOther = (call) => (call > 10 ? undefined : call % 2 ? 'not-yet' : 'try-later');
  const { run, gaps } = await poll({ everyMs: TICK }, everyOther);
  expect(run.status).toBe('succeeded');
  expect(gaps).toHaveLength(10);
});
