import { Resolver } from 'node:dns/promises';
import { hasPowerDns, startPowerDns } from '@provisio/test-support/powerdns';
import { connect } from '@provisio/test-support/connect';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { startPowerDnsStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

describe('on the stand-in', () => behaviour(startPowerDnsStandIn));
describe.skipIf(!hasPowerDns())('on the real PowerDNS', () => behaviour(startPowerDns));

function behaviour(start) {
  const resolver = new Resolver();
  let server, http, object, made, resources, zone;
  let zones = 0;

  beforeAll(async () => {
    server = await start();
    resolver.setServers([`${server.dns.host}:${server.dns.port}`]);
  });
  afterAll(() => server?.close());
  beforeEach(async () => {
    ({ http, object, made, resources } = connect(plugin, server.config));
    zone = `zone${(zones += 1)}.test`;
    await http.post('zones', { json: { name: `${zone}.`, kind: 'Native' } });
  });

  const txt = (value, more?) => ({ zone, name: zone, type: 'TXT', value, ...more });
  const byHand = (set) =>
    http.patch(['zones', `${zone}.`], {
      json: {
        rrsets: [{ name: `${zone}.`, type: 'TXT', ttl: 77, changetype: 'REPLACE', ...set }],
      },
    });
  const held = async (type = 'TXT') => {
    const { rrsets } = await http.get(['zones', `${zone}.`]);
    const set = rrsets.find((each) => each.type === type);
    set?.records.sort((one, other) => (one.content < other.content ? -1 : 1));
    return set;
  };
  const published = async () =>
    (await resolver.resolveTxt(zone))
      .map((strings) => Buffer.from(strings.join(''), 'latin1').toString())
      .sort();

  describe('a record', () => {
    it('is the same when made, found and read, and leaves nothing when deleted', async () => {
      const record = object('record', txt('token', { ttl: 120 }));
      expect(await record.find()).toEqual({ is: 'absent' });
      const state = await record.create();
      expect(state).toMatchObject({ zone, name: zone, type: 'TXT', value: 'token', ttl: 120 });
      expect(await record.find()).toEqual({ is: 'ours', state });
      expect(await record.read()).toEqual(state);
      expect(await published()).toEqual(['token']);
      await record.delete();
      await record.delete();
      expect(await held()).toBeUndefined();
      expect(await record.read()).toBeUndefined();
      await expect(published()).rejects.toMatchObject({ code: 'ENODATA' });
    });

    it('keeps the other values, their TTL, disabled flags and comments', async () => {
      await byHand({
        records: [{ content: '"v=spf1 " "-all"' }, { content: '"old"', disabled: true }],
        comments: [{ account: 'mail', content: 'Do not remove', modified_at: 5 }],
      });
      const before = await held();
      const record = await made('record', txt('token', { ttl: 60 }));
      expect(await published()).toEqual(['token', 'v=spf1 -all']);
      expect(await record.update({ value: 'newer', ttl: 90 })).toMatchObject({ ttl: 77 });
      await record.suspend();
      await record.resume();
      await record.delete();
      expect(await held()).toEqual(before);
    });

    it('shares a name with the values of other accounts', async () => {
      const records = [];
      for (const value of ['a', 'A', 'b']) records.push(await made('record', txt(value)));
      await records[0].delete();
      expect(await published()).toEqual(['A', 'b']);
      expect(await records[1].find()).toMatchObject({ is: 'ours' });
    });

    it('takes the same lock as everything else in its zone, however that is spelled', () => {
      const lockOf = (type, input) => resources[type].lock(object(type, input));
      const lock = lockOf('zone', { name: zone });
      const shouted = `${zone.toUpperCase()}.`;
      expect(lockOf('record', txt('a', { zone: shouted, name: `www.${shouted}` }))).toBe(lock);
      expect(lockOf('zone', { name: `a.b.${zone}` })).toBe(lock);
      expect(lockOf('zone', { name: 'other.test' })).not.toBe(lock);
    });

    it("is written in several zones at once, within the provider's limits", async () => {
      const names = Array.from({ length: 8 }, (_, index) => `z${index}.${zone}`);
      await Promise.all(
        names.map(async (name) => {
          await made('zone', { name });
          await made('record', txt(name, { zone: name, name }));
        }),
      );
      for (const name of names) {
        const { rrsets } = await http.get(['zones', `${name}.`]);
        expect(rrsets.map((set) => set.type).sort()).toEqual(['SOA', 'TXT']);
      }
    });

    it.each([
      ['the same way', { content: '"token"' }],
      ['split and escaped', { content: '"to" "\\107en"' }],
      ['disabled', { content: '"token"', disabled: true }],
    ])("never takes someone else's equal value, written %s", async (_, theirs) => {
      await byHand({ records: [theirs] });
      const before = await held();
      const record = object('record', txt('token'));
      await expect(record.create()).rejects.toMatchObject({ code: 'conflict' });
      expect(await record.find()).toMatchObject({ is: 'foreign', state: { value: 'token' } });
      const other = await made('record', txt('other'));
      await expect(other.update({ value: 'token' })).rejects.toMatchObject({ code: 'conflict' });
      await other.delete();
      expect(await held()).toEqual(before);
    });

    it("leaves a later account's equal value when its delete is repeated", async () => {
      const first = await made('record', txt('token'));
      await first.delete();
      await made('record', txt('token'));
      await first.delete();
      expect(await first.read()).toBeUndefined();
      expect(await published()).toEqual(['token']);
    });

    it('stops at an equal value without its comment, until that is adopted', async () => {
      const record = await made('record', txt('token'));
      await byHand({ records: [{ content: '"token"' }], comments: [] });
      await expect(record.delete()).rejects.toMatchObject({ code: 'refused' });
      expect(await published()).toEqual(['token']);
      await record.adopt(`${zone}/TXT`);
      await record.delete();
      expect(await held()).toBeUndefined();
    });

    it('is missing once removed by hand, and can be made again', async () => {
      const record = await made('record', txt('token'));
      await byHand({ records: [] });
      expect(await record.read()).toBeUndefined();
      await expect(record.update({ ttl: 60 })).rejects.toMatchObject({ code: 'gone' });
      await made('record', txt('token'));
      expect((await held()).comments).toHaveLength(1);
    });

    it.each([
      ['quotes and backslashes', 'a "b" \\ \\065 " "c\\'],
      ['control characters', 'a\nb\tc\u007f; (d)'],
      ['exactly 255 bytes', 'x'.repeat(255)],
      ['an escape at the split', `${'x'.repeat(254)}"\\y`],
      ['a character across the split', `${'x'.repeat(254)}😀é`],
      ['more than a datagram', 'k=rsa; '.repeat(300)],
    ])('publishes text with %s unchanged', async (_, value) => {
      const record = await made('record', txt(value));
      expect(await published()).toEqual([value]);
      expect(await record.read()).toMatchObject({ value, id: record.state.id });
      await record.delete();
      expect(await held()).toBeUndefined();
    });

    it.each([
      ['A', '192.0.2.1', '192.0.2.1'],
      ['AAAA', '2001:DB8:0::1', '2001:db8::1'],
      ['CNAME', 'Bücher.Example.', 'xn--bcher-kva.example'],
      ['MX', '10  Mail.example.', { priority: 10, exchange: 'mail.example' }],
    ])('publishes type %s under an international name', async (type, value, answer) => {
      const record = await made('record', { zone, name: `Ü.${zone}.`, type, value });
      expect(await resolver.resolve(`xn--tda.${zone}`, type)).toMatchObject([answer]);
      expect(await record.read()).toEqual(record.state);
    });

    it('hands a name over to other servers with NS', async () => {
      const name = `child.${zone}`;
      await made('record', txt('hidden', { name }));
      const record = await made('record', { zone, name, type: 'NS', value: 'NS1.example.' });
      expect(await held('NS')).toMatchObject({ records: [{ content: 'ns1.example.' }] });
      await expect(resolver.resolveTxt(name)).rejects.toMatchObject({ code: 'ENODATA' });
      await record.delete();
      expect(await resolver.resolveTxt(name)).toEqual([['hidden']]);
    });

    it('joins a set that holds an IPv4-mapped address', async () => {
      const mapped = await made('record', txt('::ffff:192.0.2.1', { type: 'AAAA' }));
      await made('record', txt('2001:db8::1', { type: 'AAAA' }));
      expect(await mapped.read()).toEqual(mapped.state);
      expect((await held('AAAA')).records).toHaveLength(2);
    });

    it('moves an alias in place, also when the update is repeated or undone', async () => {
      const alias = { zone, name: `www.${zone}`, type: 'CNAME', value: 'one.example' };
      const record = await made('record', alias);
      const before = record.state;
      const updated = await record.update({ value: 'two.example', ttl: 60 });
      record.state = before;
      expect(await record.update({})).toEqual(updated);
      expect(await held('CNAME')).toMatchObject({
        ttl: 60,
        records: [{ content: 'two.example.' }],
      });
      expect(await record.update({ value: 'one.example', ttl: undefined })).toEqual(before);
      await expect(made('record', { ...alias, value: 'x.example' })).rejects.toThrow(/an alias/);
    });

    it('is unpublished while suspended, even after an update', async () => {
      await made('record', txt('other'));
      const record = await made('record', txt('token'));
      await record.suspend();
      expect(await record.update({ value: 'newer' })).toEqual(await record.read());
      expect(await published()).toEqual(['other']);
      await record.resume();
      expect(await published()).toEqual(['newer', 'other']);
    });

    it('is gone with its zone, and is refused without one', async () => {
      const record = await made('record', txt('token'));
      await http.delete(['zones', `${zone}.`]);
      expect(await record.read()).toBeUndefined();
      await expect(record.create()).rejects.toMatchObject({
        code: 'refused',
        message: `PowerDNS has no zone ${zone}.`,
      });
    });

    it.each([
      ['key', () => ({ apiKey: 'wrong' })],
      ['server id', () => ({ serverId: 'wrong' })],
      ['path', () => ({ url: `${server.config.url}/wrong` })],
    ])('is not taken for gone when the %s is wrong', async (_, wrong) => {
      const { state } = await made('record', txt('token'));
      const record = connect(plugin, { ...server.config, ...wrong() }).object(
        'record',
        txt('token'),
      );
      record.state = state;
      await expect(record.read()).rejects.toMatchObject({ code: 'refused' });
      await expect(record.delete()).rejects.toMatchObject({ code: 'refused' });
    });
  });

  describe('a zone', () => {
    it('is the same when made, found, updated and read, and can be deleted', async () => {
      const ours = object('zone', { name: `New_1.${zone}.`, nameservers: ['b.test', 'A.test.'] });
      expect(await ours.find()).toEqual({ is: 'absent' });
      const state = await ours.create();
      expect(state).toMatchObject({ id: `new_1.${zone}`, nameservers: ['a.test', 'b.test'] });
      expect(await ours.find()).toEqual({ is: 'ours', state });
      for (const nameservers of [[], ['c.test']]) {
        await ours.update({ kind: 'Master', nameservers });
        expect(await ours.read()).toEqual({ ...state, kind: 'Master', nameservers });
        expect(await ours.read()).toEqual(ours.state);
      }
      await ours.delete();
      await ours.delete();
      expect(await http.get('zones', { query: { zone: `new_1.${zone}.` } })).toEqual([]);
    });

    it("is not made over someone else's, which can be adopted", async () => {
      const ours = object('zone', { name: zone });
      await expect(ours.create()).rejects.toMatchObject({ code: 'conflict' });
      expect(await ours.find()).toMatchObject({ is: 'foreign' });
      expect(await ours.adopt(zone)).toEqual(await ours.read());
      await ours.delete();
      expect(await http.lookUp(['zones', `${zone}.`])).toBeUndefined();
    });

    it("does not take someone else's records with it unless told to", async () => {
      zone = `new.${zone}`;
      const ours = await made('zone', { name: zone });
      await byHand({ records: [{ content: '"theirs"' }] });
      await expect(ours.delete()).rejects.toThrow(`still holds records (TXT at ${zone})`);
      expect(await published()).toEqual(['theirs']);
      await ours.update({ deleteWithRecords: true });
      await ours.delete();
      expect(await ours.read()).toBeUndefined();
    });

    it('leaves a later zone of the same name alone', async () => {
      const name = `new.${zone}`;
      const first = await made('zone', { name });
      await first.delete();
      const second = await made('zone', { name });
      await first.delete();
      expect(await second.read()).toEqual(second.state);
      await http.put(['zones', `${name}.`], { json: { account: 'someone' } });
      await expect(second.delete()).rejects.toMatchObject({ code: 'refused' });
      expect(await http.get(['zones', `${name}.`])).toMatchObject({ account: 'someone' });
    });
  });

  describe('the service', () => {
    const records = (...contents) => contents.map((content) => ({ content }));

    it.each([
      ['unquoted text', { records: records('a') }],
      ['the same value twice', { records: records('"a"', '"a"') }],
      ['no TTL', { records: records('"a"'), ttl: undefined }],
      ['a name outside the zone', { records: records('"a"'), name: 'other.test.' }],
      ['a name with no trailing dot', { records: records('"a"'), name: 'other.test' }],
      ['a target with no trailing dot', { records: records('10 a.test'), type: 'MX' }],
      ['an alias beside other data', { records: records('a.test.'), type: 'CNAME' }],
      ['a dotted IPv6 address', { records: records('::ffff:192.0.2.1'), type: 'AAAA' }],
      ['a comment with no account', { comments: [{ content: 'a' }] }],
      ['EXTEND', { records: records('"a"'), changetype: 'EXTEND' }],
    ])('refuses %s', async (_, set) => {
      await expect(byHand(set)).rejects.toMatchObject({ status: 422 });
    });

    it('overwrites, and deletes, a whole set at a time', async () => {
      await byHand({ records: records('"a"') });
      await byHand({ records: records('"b"', '"c"') });
      expect(await published()).toEqual(['b', 'c']);
      await byHand({ records: records('"b"'), changetype: 'DELETE' });
      expect(await held()).toBeUndefined();
    });

    it('tells a missing name from a zone that is not its own', async () => {
      await expect(resolver.resolveTxt(`no.${zone}`)).rejects.toMatchObject({ code: 'ENOTFOUND' });
      await expect(resolver.resolveTxt('no.test')).rejects.toMatchObject({ code: 'EREFUSED' });
    });
  });
}
