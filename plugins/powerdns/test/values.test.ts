import { beforeEach, describe, expect, it } from 'vitest';
import { onBothServers, refusal } from './servers.js';

const SPF = 'v=spf1 include:_spf.google.com ~all';
const spf = (zone) => ({ zone, name: zone, type: 'TXT', value: SPF });
const mx = (zone) => ({
  zone,
  name: zone,
  type: 'MX',
  value: '1 smtp.google.com',
  exclusive: true,
});

onBothServers(() => {
  beforeEach(async ({ plantZone }) => void (await plantZone()));

  it.for([
    ['SRV', '1  2 443 Sip.Test.', { priority: 1, weight: 2, port: 443, name: 'sip.test' }],
    ['SRV', '0 0 0 .', { port: 0, name: '' }],
    ['CAA', '0 issue "ca.test; id=A 1"', { critical: 0, issue: 'ca.test; id=A 1' }],
    ['CAA', '128 IODEF mailto:a@b.test', { critical: 128, iodef: 'mailto:a@b.test' }],
    ['CAA', '0 issuewild ";"', { issuewild: ';' }],
    ['TXT', '"pasted"', ['pasted']],
    ['TXT', ' "k=rsa; " "p=abc"\n', ['k=rsa; p=abc']],
    ['TXT', '"\\"meant\\""', ['"meant"']],
    ['TXT', '"a" or "b"', ['"a" or "b"']],
    ['TXT', ' ', [' ']],
  ])('publishes %s %j', async ([type, value, answer], { zone, made, ask, heldSet }) => {
    const name = `_sip._tcp.${zone}`;
    const record = await made('record', { zone, name, type, value });
    expect(await ask(name, type)).toMatchObject([answer]);
    expect(await record.find()).toEqual({ is: 'ours', state: record.state });
    expect(await record.update({})).toEqual(await record.read());
    expect(await ask(name, type)).toMatchObject([answer]);
    await record.delete();
    expect(await heldSet(type)).toBeUndefined();
  });

  it("leaves another's CAA value that is spelled otherwise", async (context) => {
    const { zone, made, plantSet, heldSet } = context;
    const record = await made('record', { zone, name: zone, type: 'CAA', value: '0 issue a.test' });
    const theirs = { content: '0 ISSUE "a.test"', disabled: false };
    await plantSet({ type: 'CAA', records: [theirs, { content: '0 issue "a.test"' }] });
    await record.delete();
    expect((await heldSet('CAA')).records).toEqual([theirs]);
  });

  describe('a value that must stand alone', () => {
    it.for([
      ['an SPF record', spf, { content: '"v=spf1 -all"' }, 'SPF'],
      ['one in capitals and in pieces', spf, { content: '"V=SP" "F1"' }, 'SPF'],
      ['a disabled one', spf, { content: '"v=spf1 -all"', disabled: true }, 'SPF'],
      ['another MX', mx, { content: '10 mail.test.' }, '10 mail.test'],
      ['a disabled MX', mx, { content: '10 mail.test.', disabled: true }, 'exclusive'],
    ])('is refused beside %s', async ([, inputOf, theirs, text], context) => {
      const input = inputOf(context.zone);
      await context.plantSet({ type: input.type, records: [theirs] });
      await expect(context.made('record', input)).rejects.toMatchObject(refusal(text));
      expect(context.writes()).toEqual([]);
    });

    it('is made beside other text and other types', async ({ zone, plantSet, made, ask }) => {
      await plantSet({
        type: 'TXT',
        records: [{ content: '"v=spf10"' }, { content: '"a v=spf1"' }],
      });
      await made('record', spf(zone));
      await made('record', mx(zone));
      expect(await ask(zone, 'TXT')).toContainEqual([SPF]);
      expect(await ask(zone, 'MX')).toMatchObject([{ exchange: 'smtp.google.com' }]);
    });

    it.for([
      ['SPF', spf, [`"${SPF}"`, '"v=spf1 -all"']],
      ['MX', mx, ['1 SMTP.google.com.', '10 mail.test.']],
    ])('borrows an equal %s, whatever is beside it', async ([, inputOf, theirs], context) => {
      const { zone, plantSet, engine, writes } = context;
      const input = inputOf(zone);
      await plantSet({ type: input.type, records: theirs.map((content) => ({ content })) });
      const provisio = await engine({ 'powerdns.record': { ifPresent: 'use' } });
      const run = await provisio.create('powerdns.record', { account: 'a', input });
      expect(run.status).toBe('succeeded');
      expect(await provisio.delete({ account: 'a' })).toMatchObject({ status: 'succeeded' });
      expect(writes()).toEqual([]);
    });

    it('makes no second SPF record by an update', async ({ zone, made, ask }) => {
      const other = await made('record', { ...spf(zone), value: 'v=spf1 a -all' });
      await other.update({ value: 'v=spf1 -all' });
      const record = await made('record', { ...spf(zone), value: 'token' });
      await expect(record.update({ value: SPF })).rejects.toMatchObject(refusal('SPF'));
      expect((await ask(zone, 'TXT')).sort()).toEqual([['token'], ['v=spf1 -all']]);
    });

    it('is not resumed beside an SPF record that came meanwhile', async (context) => {
      const { zone, made, plantSet, heldSet, ask } = context;
      const record = await made('record', spf(zone));
      await record.suspend();
      const { records } = await heldSet('TXT');
      await plantSet({ type: 'TXT', records: [...records, { content: '"v=spf1 -all"' }] });
      await expect(record.resume()).rejects.toMatchObject(refusal('SPF'));
      expect(await ask(zone, 'TXT')).toEqual([['v=spf1 -all']]);
    });

    it.for([
      ['SPF', spf, '"v=spf1 -all"'],
      ['MX', mx, '10 mail.test.'],
    ])('can still be changed when a rival %s has come', async ([, inputOf, content], context) => {
      const { zone, made, plantSet, heldSet } = context;
      const { type } = inputOf(zone);
      const record = await made('record', inputOf(zone));
      await plantSet({ type, records: [...(await heldSet(type)).records, { content }] });
      await record.update({ value: record.input.value.replace('google', 'other') });
      expect(JSON.stringify((await heldSet(type)).records)).toContain('other.com');
    });
  });
});
