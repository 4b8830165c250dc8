import { expect, test } from 'vitest';
import { ada, startHost } from '../fixtures/host.js';

const nested = (levels) => (levels === 0 ? 'leaf' : { in: nested(levels - 1) });
const resources = {
  'things.b': {
    each: ({ account }) => Array.from({ length: account.input.count ?? 0 }, (_, index) => index),
    input: ({ item }) => ({ name: `b-${item}` }),
  },
  'things.a': {},
};

test('a request past a limit is refused by name, before anything is stored or sent', async () => {
  const { provisio, service } = await startHost({ a: {}, b: {} }, { resources });
  const circular = {};
  circular.self = circular;
  const cases = [
    [{ input: { name: 'x'.repeat(1024 * 1024) } }, /1048576 characters/],
    [{ input: { name: 'ada', deep: nested(64) } }, /64 levels/],
    [{ input: { name: 'ada', circular } }, /64 levels/],
    [{ input: { name: 'ada', count: 20_001 } }, /20000 resources/],
    [{ account: 'x'.repeat(513) }, /512 characters/],
  ];
  for (const [request, message] of cases) {
    await expect(provisio.create('things', { ...ada, ...request })).rejects.toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringMatching(message),
    });
  }
  expect([(await provisio.accounts()).items, service.requests]).toEqual([[], []]);

  const input = { name: 'ada', padding: 'x'.repeat(1_000_000), deep: nested(63) };
  const run = await provisio.create('things', { account: '語'.repeat(512), input });
  expect(run.status).toBe('succeeded');
});

test('a create whose reply is too large is cut off, and its object is still recorded', async () => {
  const { provisio, service, compare } = await startHost({ a: {} });
  const errors = [];
  provisio.on('step', ({ error }) => error && errors.push(error.message));
  service.fail({ when: 'after', as: { status: 201, text: ' '.repeat(10 * 1024 * 1024 + 1) } });
  expect((await provisio.create('things', ada)).status).toBe('succeeded');
  expect(errors).toEqual([expect.stringContaining('larger than 10485760 bytes')]);
  expect(await compare()).toEqual({ recorded: ['t1'], held: ['t1'] });
});
