import { createHash } from 'node:crypto';
import { beforeEach, expect, it } from 'vitest';
import { onBothServers } from './servers.js';

const txt = (zone, value) => ({ zone, name: zone, type: 'TXT', value });
const contents = (...values) => values.map((value) => ({ content: `"${value}"` }));

/**
 * PowerDNS-Admin shows a set as rows, pairing values and comments by position. Saving writes one
 * comment a row, with no account.
 */
async function saveInAdmin({ heldSet, plantSet }, deleted?) {
  const { records, comments } = await heldSet('TXT');
  const rows = records
    .map((record, index) => ({ record, content: comments[index]?.content ?? '' }))
    .filter(({ record }) => record.content !== deleted);
  await plantSet({
    type: 'TXT',
    records: rows.map(({ record }) => record),
    comments: rows.map(({ content }) => ({ content, account: '' })),
  });
}

onBothServers(() => {
  beforeEach(async ({ plantZone }) => void (await plantZone()));

  it('outlasts a save in PowerDNS-Admin', async (context) => {
    const { zone, made, ask, heldSet } = context;
    const record = await made('record', txt(zone, 'token'));
    await saveInAdmin(context);
    expect(await record.find()).toMatchObject({ is: 'ours' });
    await record.update({ value: 'newer' });
    expect(await ask(zone, 'TXT')).toEqual([['newer']]);
    await saveInAdmin(context);
    await record.delete();
    expect(await heldSet('TXT')).toBeUndefined();
  });

  it("outlasts the removal there of another's row, and keeps each comment on its row", async (context) => {
    const { zone, made, plantSet, heldSet } = context;
    const comments = [{ content: 'About a', account: 'ops' }];
    await plantSet({ type: 'TXT', records: contents('a', 'b', 'c'), comments });
    const records = [await made('record', txt(zone, 'z')), await made('record', txt(zone, '1'))];
    await saveInAdmin(context, '"b"');
    for (const record of records) await record.delete();
    expect(await heldSet('TXT')).toMatchObject({
      records: contents('a', 'c'),
      comments: [{ content: 'About a' }, { content: '' }],
    });
  });

  it('outlasts a save that drops the comments for which there is no row', async (context) => {
    const { zone, made, plantSet } = context;
    const comments = ['One', 'Two'].map((content) => ({ content, account: 'ops' }));
    await plantSet({ type: 'TXT', records: contents('a'), comments });
    const record = await made('record', txt(zone, 'token'));
    await saveInAdmin(context);
    expect(await record.find()).toMatchObject({ is: 'ours' });
  });

  it.for([
    ['provisio', 'token', '"token"'],
    ['', 'token', '"token"'],
    ['provisio', '"pasted"', '"\\"pasted\\""'],
  ])(
    'is known as the first release wrote it: account "%s", value %s',
    async ([account, value, content], { zone, object, plantSet, heldSet, ask }) => {
      const record = object('record', txt(zone, value));
      const digest = createHash('sha256').update(value).digest('hex').slice(0, 24);
      const comments = [{ account, content: `${digest} ${record.key}` }];
      await plantSet({ type: 'TXT', records: [{ content }], comments });
      const id = `${zone}/TXT/${content}`;
      const state = { id, ...txt(zone, value), ttl: 77, disabled: false, marker: record.key };
      record.state = state;
      expect(record.input).toStrictEqual(txt(zone, value));
      expect(await record.read()).toStrictEqual(state);
      expect(await record.find()).toEqual({ is: 'ours', state });
      expect(await record.adopt(id)).toEqual(state);
      await record.update({ ttl: 60 });
      expect(await ask(zone, 'TXT')).toEqual([[value]]);
      await record.delete();
      expect(await heldSet('TXT')).toBeUndefined();
    },
  );
});
