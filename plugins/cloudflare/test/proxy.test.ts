import { expect, it } from 'vitest';
import { start, zone } from './service.js';

const ORIGIN = '192.0.2.1';
const PROXY = '198.51.100.1';
const address = { zone, name: `www.${zone}`, type: 'A', value: ORIGIN };

async function startWith(input) {
  const { service, made, ask } = await start();
  const record = await made('record', input);
  return {
    service,
    record,
    answer: async () => (await ask(input.name, 'A'))[0],
    byHand: (proxied) => service.change({ type: 'record', id: record.state.id }, { proxied }),
  };
}

it.each([
  ['an address', address],
  ['an alias with a TTL', { ...address, type: 'CNAME', value: 'origin.test', ttl: 600 }],
])('hides the origin of %s', async (_, input) => {
  const { record, answer } = await startWith({ ...input, proxied: true });
  expect(await answer()).toBe(PROXY);
  expect(record.state).toMatchObject({ proxied: true, ttl: 1 });
  expect(await record.read()).toEqual(record.state);
  expect(await record.find()).toEqual({ is: 'ours', state: record.state });
});

it('sees and repairs a proxy that was turned off by hand', async () => {
  const { record, answer, byHand } = await startWith({ ...address, proxied: true });
  byHand(false);
  expect(await record.read()).toMatchObject({ proxied: false });
  await record.update({});
  expect(await answer()).toBe(PROXY);
});

it("stores the first release's input and state when it is not asked to proxy", async () => {
  const { record, byHand } = await startWith(address);
  const { id, zoneId } = record.state;
  byHand(true);
  expect(record.input).toStrictEqual(address);
  expect(await record.read()).toStrictEqual({ id, ...address, ttl: 1, zoneId });
});

it.each([
  ['a new value', { value: '192.0.2.2' }, PROXY],
  ['proxied: true', { proxied: true }, PROXY],
  ['proxied: false', { proxied: false }, ORIGIN],
])('keeps a proxy set by hand when %s is undone', async (_, change, between) => {
  const { record, answer, byHand } = await startWith(address);
  byHand(true);
  await record.update(change);
  expect(await answer()).toBe(between);
  expect(await record.read()).toEqual(record.state);
  await record.update({ value: ORIGIN, proxied: undefined });
  expect(await answer()).toBe(PROXY);
});

it('turns the proxy off only when told to', async () => {
  const { record, answer } = await startWith({ ...address, proxied: true });
  await record.update({ proxied: undefined });
  expect(await answer()).toBe(PROXY);
  await record.update({ proxied: false });
  expect(await answer()).toBe(ORIGIN);
});

it('does not turn the proxy on when proxied: false is left out', async () => {
  const { record, answer } = await startWith({ ...address, proxied: true });
  await record.update({ proxied: false });
  await record.update({ proxied: undefined });
  expect(await answer()).toBe(ORIGIN);
});

it('warns that a pending zone publishes the origin', async () => {
  const { service, made, ask, log } = await start();
  service.setZoneStatus(zone, 'pending');
  await made('record', { ...address, proxied: true });
  expect(await ask(address.name, 'A')).toEqual([ORIGIN]);
  expect(log.warn).toHaveBeenCalledWith({ zone }, expect.stringContaining('origin'));
});
