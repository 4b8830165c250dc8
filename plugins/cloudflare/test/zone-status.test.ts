import { expect, it } from 'vitest';
import { refusal, start, zone } from './service.js';

const token = { zone, name: zone, type: 'TXT', value: 'token' };

it.each(['moved', 'initializing'])('makes no record in a zone that is %s', async (status) => {
  const { service, made } = await start();
  service.setZoneStatus(zone, status);
  await expect(made('record', token)).rejects.toMatchObject(refusal(status));
  expect(service.objects()).toEqual([]);
});

it('passes over a moved zone for a pending one of the same name', async () => {
  const { service, made, http } = await start();
  service.setZoneStatus(zone, 'moved');
  service.plantZone(zone);
  service.setZoneStatus(zone, 'pending');
  const record = await made('record', token);
  const { result } = await http.get('zones');
  expect(result).toContainEqual({ id: record.state.zoneId, name: zone, status: 'pending' });
});

it('finds and deletes its record after the zone has moved', async () => {
  const { service, made } = await start();
  const record = await made('record', token);
  service.setZoneStatus(zone, 'moved');
  expect(await record.find()).toEqual({ is: 'ours', state: record.state });
  await record.delete();
  expect(service.objects()).toEqual([]);
});
