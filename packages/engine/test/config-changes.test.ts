import { z } from '@provisio/core';
import { expect, test } from 'vitest';
import { ada, chain, startHost } from './fixtures/host.js';

const account = 'u-1';
const logger = { debug() {}, info() {}, warn() {}, error() {} };
const waits = { 'things.extra': { type: 'b', waitFor: { signal: 'go' } } };

async function waiting(laterConfig) {
  const host = await startHost(chain, { resources: waits });
  const { id } = await host.provisio.create('things.extra', ada);
  await host.provisio.close();
  return { ...host, id, later: await host.open({ logger, ...laterConfig }) };
}

test('a run that has begun goes on under an input schema that has since become stricter', async () => {
  const { later, id } = await waiting({
    input: z.object({ name: z.string(), country: z.string() }),
  });
  await later.signal({ account, name: 'go' });
  expect((await later.runs.wait(id)).status).toBe('succeeded');
});

test.for(['cancel', 'delete'])(
  'a %s ends a run whose resource has left the config',
  async (wayOut) => {
    const { later, id, service } = await waiting({ resources: {} });
    await later.signal({ account, name: 'go' });
    await expect
      .poll(async () => (await later.runs.get(id)).error?.code, { timeout: 30_000 })
      .toBe('unknown-name');
    await (wayOut === 'cancel' ? later.runs.cancel(id) : later.delete({ account }));
    expect([(await later.runs.get(id)).status, service.held()]).toEqual(['rolled-back', []]);
  },
);

test("in a rolling deploy, an old worker's everyday update keeps what the new config added", async () => {
  const { provisio, open, service } = await startHost(
    { a: {}, b: {} },
    { resources: { 'things.a': {}, 'things.b': {} } },
  );
  await provisio.create('things', ada);
  await provisio.close();
  await (await open({ resources: { 'things.a': {} } })).update({ account, input: { note: 'new' } });
  expect(service.held()).toEqual(['a', 'b']);
});

test('a resource that was set to `retain` survives leaving the config', async () => {
  const { provisio, open, service } = await startHost(
    { a: {}, b: {} },
    { resources: { 'things.a': {}, 'things.b': {} } },
  );
  await provisio.create('things', ada);
  await provisio.close();
  for (const resources of [{ 'things.a': {}, 'things.b': { retain: true } }, {}]) {
    const later = await open({ resources });
    await later.update({ account });
    await later.close();
  }
  // Nor does the provider, with nothing listed any more, come to stand for all of its resources.
  expect(service.writes().slice(2)).toEqual(['DELETE a']);
});
