import { expect, test } from 'vitest';
import { ada, chain, stall, startHost } from './fixtures/host.js';

const resources = {
  'things.b': { waitFor: { signal: 'terms' }, input: ({ payload }) => ({ name: payload }) },
};
const terms = (payload) => ({ account: 'u-1', name: 'terms', payload });
const queued = { ...ada, wait: false };
const namesOfB = (service) =>
  service.objects().flatMap(({ type, data }) => (type === 'b' ? data.name : []));

/** Submits a delete, and holds it at its call for `a`. */
async function stalledDelete({ provisio, service }, target?) {
  const deleting = stall(service, /DELETE \/a/);
  await provisio.delete({ account: 'u-1', target, wait: false });
  await deleting.arrived;
  return deleting;
}

test.each([
  ['of an active account', 'things.a', undefined],
  ['that stops a waiting run', 'things.b', undefined],
  ['of one resource that stops a waiting run', 'things.b', 'things.a'],
])('a signal sent behind a delete %s reaches the next create', async (_, first, target) => {
  const host = await startHost(chain, { resources });
  const { provisio, service } = host;
  await provisio.create(first, ada);
  const deleting = await stalledDelete(host, target);
  const { id } = await provisio.create('things.b', queued);
  const receipt = await provisio.signal(terms('new'));
  deleting.release();
  expect([(await provisio.runs.wait(id)).status, namesOfB(service)]).toEqual([
    'succeeded',
    ['new'],
  ]);
  expect(receipt).toEqual({ duplicate: false, run: id });
});

test('a signal sent behind a delete is no duplicate of one from before it', async () => {
  const host = await startHost(chain, { resources });
  const { provisio, service } = host;
  const first = await provisio.create('things.b', ada);
  await provisio.signal(terms('old'));
  await provisio.runs.wait(first.id);
  const deleting = await stalledDelete(host);
  const receipts = [await provisio.signal(terms('new')), await provisio.signal(terms('again'))];
  deleting.release();
  await provisio.create('things.b', ada);
  expect(namesOfB(service)).toEqual(['new']);
  expect(receipts.map(({ duplicate }) => duplicate)).toEqual([false, true]);
});

test('a delete of one resource leaves the first payload standing', async () => {
  const host = await startHost(chain, { resources });
  const { provisio, service } = host;
  await provisio.create('things.a', ada);
  await provisio.signal(terms('old'));
  const deleting = await stalledDelete(host, 'things.a');
  expect((await provisio.signal(terms('new'))).duplicate).toBe(true);
  deleting.release();
  await provisio.create('things.b', ada);
  expect(namesOfB(service)).toEqual(['old']);
});

test('a signal sent between two deletes goes with the second', async () => {
  const host = await startHost(chain, { resources });
  const { provisio } = host;
  await provisio.create('things.a', ada);
  const deleting = await stalledDelete(host);
  await provisio.signal(terms('old'));
  await provisio.delete(queued);
  deleting.release();
  expect((await provisio.create('things.b', ada)).status).toBe('waiting');
});

test('a signal that was sent again behind a delete gives way to the first when that is cancelled', async () => {
  const { provisio, service } = await startHost(chain, { resources });
  const making = stall(service, /POST \/a/);
  const first = await provisio.create('things.a', queued);
  await making.arrived;
  await provisio.signal(terms('old'));
  const deletion = await provisio.delete({ account: 'u-1', wait: false });
  await provisio.signal(terms('new'));
  await provisio.runs.cancel(deletion.id);
  making.release();
  await provisio.runs.wait(first.id);
  await provisio.create('things.b', ada);
  expect(namesOfB(service)).toEqual(['old']);
});
