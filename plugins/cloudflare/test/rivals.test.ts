import { setTimeout as sleep } from 'node:timers/promises';
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import { expect, it, onTestFinished } from 'vitest';
import plugin from '../src/index.js';
import { refusal, start, zone } from './service.js';

const SPF = 'v=spf1 include:_spf.google.com ~all';
const spf = { zone, name: zone, type: 'TXT', value: SPF };
const mx = { zone, name: zone, type: 'MX', value: '1 smtp.google.com', exclusive: true };

it.each([
  ['without quotes', spf, { content: SPF }],
  ['in pieces', spf, { content: '"v=spf1 " "include:_spf.google.com ~all"' }],
  ['pasted with its quotes', { ...spf, value: `"${SPF}"` }, { content: SPF }],
  ['as an exclusive MX', mx, { content: 'smtp.google.com', priority: 1 }],
])(
  "reports an equal value %s as someone else's, whatever is beside it",
  async (_, input, theirs) => {
    const { service, object, writes } = await start();
    const rival =
      input.type === 'MX' ? { content: 'mail.test', priority: 9 } : { content: 'v=spf1' };
    service.plantRecord({ ...input, ...rival });
    const id = service.plantRecord({ ...input, ...theirs });
    const record = object('record', input);
    await expect(record.create()).rejects.toMatchObject({ code: 'conflict' });
    expect(await record.find()).toMatchObject({ is: 'foreign', state: { id } });
    expect(writes()).toEqual([]);
  },
);

it.each([
  ['an SPF record', spf, { content: '"v=spf1 -all"' }, 'SPF'],
  ['one in capitals, without quotes', spf, { content: 'V=SPF1 -all' }, 'SPF'],
  ['another MX', mx, { content: 'mail.test', priority: 10 }, '10 mail.test'],
])('is refused beside %s', async (_, input, theirs, text) => {
  const { service, made, writes } = await start({ pageSize: 1 });
  service.plantRecord({ ...spf, content: 'first page' });
  service.plantRecord({ ...input, ...theirs });
  await expect(made('record', input)).rejects.toMatchObject(refusal(text));
  expect(writes()).toEqual([]);
});

it('is made beside other text, types and names', async () => {
  const { service, made, ask } = await start();
  service.plantRecord({ ...spf, content: 'v=spf10' });
  service.plantRecord({ ...spf, name: `www.${zone}`, content: 'v=spf1 -all' });
  await made('record', spf);
  await made('record', mx);
  expect(await ask(zone, 'TXT')).toEqual([['v=spf10'], [SPF]]);
  expect(await ask(zone, 'MX')).toMatchObject([{ exchange: 'smtp.google.com' }]);
});

it('makes no twin and no second SPF record by an update', async () => {
  const { service, made, ask } = await start();
  service.plantRecord({ ...spf, content: 'theirs' });
  const policy = await made('record', spf);
  await policy.update({ value: 'v=spf1 -all' });
  const record = await made('record', { ...spf, value: 'token' });
  await expect(record.update({ value: 'theirs' })).rejects.toMatchObject({ code: 'conflict' });
  await expect(record.update({ value: SPF })).rejects.toMatchObject(refusal('SPF'));
  expect(await ask(zone, 'TXT')).toEqual([['theirs'], ['v=spf1 -all'], ['token']]);
});

it('can still change a twin that the first release made', async () => {
  const { service, made } = await start();
  const record = await made('record', spf);
  service.plantRecord({ ...spf, content: SPF });
  await record.update({ ttl: 600 });
  expect(service.objects()).toMatchObject([{ data: { ttl: 600 } }, { data: { ttl: 1 } }]);
});

it('keeps the quotes that the first release published, until the value changes', async () => {
  const { service, object, ask } = await start();
  const record = object('record', { ...spf, value: '"pasted"' });
  await record.adopt(service.plantRecord({ ...spf, content: '"\\"pasted\\""' }));
  await record.update({ ttl: 600 });
  expect(await ask(zone, 'TXT')).toEqual([['"pasted"']]);
  await record.update({ value: '"newer"' });
  expect(await ask(zone, 'TXT')).toEqual([['newer']]);
});

it('lets only one of two accounts at once add an SPF record', async () => {
  const { service, ask } = await start();
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  const provisio = await createProvisio({
    database: database.url,
    encryptionKey: Buffer.alloc(32).toString('base64'),
    plugins: [plugin],
    providers: { cloudflare: { config: service.config, limits: { perSecond: Infinity } } },
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  });
  onTestFinished(() => provisio.close());
  const create = (account, value) =>
    provisio.create('cloudflare.record', { account, input: { ...spf, value } });
  let later;
  const fault = service.fail({
    on: /^POST/,
    when: 'before',
    // Without a lock, the second has the time to look, see nothing, and write.
    as: async () => void (await Promise.race([(later = create('b', 'v=spf1 -all')), sleep(250)])),
  });
  expect(await create('a', SPF)).toMatchObject({ status: 'succeeded' });
  expect(fault.fired).toBe(1);
  expect(await later).toMatchObject({ status: 'rolled-back', error: { code: 'refused' } });
  expect(await ask(zone, 'TXT')).toEqual([[SPF]]);
});
