import { describe, expect, it } from 'vitest';
import { onBothServers, refusal } from './servers.js';

const nameservers = ['z.test', 'a.test'];
const PLACEHOLDER = 'a.misconfigured.dns.server.invalid';

onBothServers(() => {
  it('names the first name server and the hostmaster', async ({ zone, made, ask, log }) => {
    await made('zone', { name: zone, nameservers });
    const soa = await ask(zone, 'SOA');
    expect(soa).toMatchObject({ nsname: 'z.test', hostmaster: `hostmaster.${zone}` });
    expect(soa.serial).toBeGreaterThan(0);
    expect(log.warn).not.toHaveBeenCalled();
  });

  it('follows an update and its undoing', async ({ zone, made, ask }) => {
    const ours = await made('zone', { name: zone, nameservers });
    const before = await ask(zone, 'SOA');
    await ours.update({ nameservers: ['a.test', 'z.test'], hostmaster: 'j.doe+dns@Mail.test' });
    const after = await ask(zone, 'SOA');
    expect(after).toMatchObject({ nsname: 'a.test', hostmaster: 'j\\.doe+dns.mail.test' });
    expect(after.serial).toBeGreaterThan(before.serial);
    await ours.update({ nameservers, hostmaster: undefined });
    expect(await ask(zone, 'SOA')).toEqual({ ...before, serial: expect.any(Number) });
  });

  it('keeps what was set by hand', async ({ zone, made, ask, plantSet }) => {
    const ours = await made('zone', { name: zone, nameservers });
    await plantSet({ type: 'SOA', records: [{ content: 'hidden.test. ops.test. 5 1 2 3 4' }] });
    await ours.update({ nameservers: ['b.test'] });
    const theirs = { nsname: 'hidden.test', hostmaster: 'ops.test', refresh: 1 };
    expect(await ask(zone, 'SOA')).toMatchObject(theirs);
  });

  it('warns of a zone with no name servers, and makes it', async ({ zone, made, ask, log }) => {
    const ours = await made('zone', { name: zone, hostmaster: 'dns@a.test' });
    expect(await ask(zone, 'SOA')).toMatchObject({ nsname: PLACEHOLDER, hostmaster: 'dns.a.test' });
    expect(log.warn).toHaveBeenCalledWith({ zone }, expect.stringContaining('nameservers'));
    await ours.update({ nameservers });
    expect(await ask(zone, 'SOA')).toMatchObject({ nsname: 'z.test', hostmaster: 'dns.a.test' });
  });

  it("needs no sight of the server's settings", async ({ zone, made, ask, relay }) => {
    const fault = relay.fail({ on: /config$/, when: 'before', as: { status: 403 } });
    await made('zone', { name: zone, nameservers });
    expect(fault.fired).toBe(1);
    expect(await ask(zone, 'SOA')).toMatchObject({ nsname: 'z.test' });
  });

  it("finds no change in the first release's zone, whose placeholder goes at its next update", async (context) => {
    const { zone, object, plantZone, ask } = context;
    const input = { name: zone, kind: 'Native', nameservers, deleteWithRecords: false };
    const ours = object('zone', input);
    const account = `provisio-${ours.key}`;
    await plantZone(zone, { account, nameservers: ['a.test.', 'z.test.'] });
    ours.state = {
      id: zone,
      name: zone,
      kind: 'Native',
      nameservers: nameservers.toSorted(),
      account,
    };
    expect(ours.input).toStrictEqual(input);
    expect(await ours.read()).toStrictEqual(ours.state);
    await ours.update({ kind: 'Master' });
    expect(await ask(zone, 'SOA')).toMatchObject({ nsname: 'z.test' });
  });

  describe('a zone whose SOA was not written', () => {
    async function leaveUnfinished({ server, plantZone }, name, account) {
      await server.failRecordWrites(true);
      await expect(plantZone(name, { account })).rejects.toMatchObject({ status: 500 });
      await server.failRecordWrites(false);
    }

    it('is made whole when the server recovers', async ({ zone, server, relay, engine, ask }) => {
      const provisio = await engine();
      await server.failRecordWrites(true);
      const recover = async () => void (await server.failRecordWrites(false));
      const fault = relay.fail({ on: /^POST/, when: 'after', as: recover });
      const input = { name: zone, nameservers };
      const run = await provisio.create('powerdns.zone', { account: 'a', input });
      expect(fault.fired).toBe(1);
      expect(run.status).toBe('succeeded');
      expect(await ask(zone, 'SOA')).toMatchObject({ nsname: 'z.test' });
      expect((await ask(zone, 'NS')).sort()).toEqual(['a.test', 'z.test']);
    });

    it('is removed when the server does not', async ({ zone, server, engine, held, writes }) => {
      const provisio = await engine();
      await server.failRecordWrites(true);
      const run = await provisio.create('powerdns.zone', { account: 'a', input: { name: zone } });
      await server.failRecordWrites(false);
      expect(run).toMatchObject({ status: 'rolled-back', leftBehind: [] });
      expect(writes().map(({ method }) => method)).toContain('DELETE');
      expect(await held()).toBeUndefined();
    });

    it('keeps the records that someone put in it meanwhile', async (context) => {
      const { zone, object, plantSet, ask } = context;
      const ours = object('zone', { name: zone, nameservers });
      await leaveUnfinished(context, zone, `provisio-${ours.key}`);
      await plantSet({ type: 'TXT', records: [{ content: '"theirs"' }] });
      expect(await ours.find()).toMatchObject({ is: 'ours' });
      expect(await ask(zone, 'TXT')).toEqual([['theirs']]);
    });

    it("is neither used nor removed when it is someone else's", async (context) => {
      const { zone, object, made, writes } = context;
      await leaveUnfinished(context, zone, 'provisio-another');
      expect(await object('zone', { name: zone }).find()).toEqual({ is: 'foreign' });
      const record = made('record', { zone, name: zone, type: 'TXT', value: 'a' });
      await expect(record).rejects.toMatchObject(refusal('no SOA'));
      expect(writes()).toEqual([]);
    });

    it('is drift once recorded, and a repair makes it answer', async (context) => {
      const { zone, engine, held, http, ask } = context;
      const provisio = await engine();
      await provisio.create('powerdns.zone', { account: 'a', input: { name: zone, nameservers } });
      const { account } = await held();
      await http.delete(['zones', `${zone}.`]);
      await leaveUnfinished(context, zone, account);
      expect(await ask(zone, 'SOA')).toBe('EREFUSED');
      const drift = async () => (await provisio.drift({ account: 'a' })).resources[0];
      expect((await drift()).changes).toContainEqual({ field: 'soaMissing', to: true });

      expect(await provisio.repair({ account: 'a' })).toMatchObject({ status: 'succeeded' });
      expect(await ask(zone, 'SOA')).toMatchObject({ nsname: 'z.test' });
      expect(await held()).toMatchObject({ account, soa_edit_api: 'DEFAULT' });
      expect(await drift()).toMatchObject({ status: 'in-step' });
    });

    it.for([/^PUT .*zones/, /^PUT .*flush/, /^PATCH/])(
      'is repaired by the next try when %s is lost',
      async (on, context) => {
        const { zone, object, relay, ask } = context;
        const ours = object('zone', { name: zone });
        await leaveUnfinished(context, zone, 'adopted');
        await ours.adopt(zone);
        const fault = relay.fail({ on, when: 'before', as: 'reset' });
        await expect(ours.update({})).rejects.toMatchObject({ code: 'unknown' });
        expect(fault.fired).toBe(1);
        await ours.update({});
        expect(await ask(zone, 'SOA')).toMatchObject({ nsname: PLACEHOLDER });
      },
    );

    it("is not repaired over its parent's names", async (context) => {
      const { zone, object, plantZone, plantSet, ask } = context;
      const name = `shop.${zone}`;
      await plantZone();
      await plantSet({ name, type: 'TXT', records: [{ content: '"theirs"' }] });
      await leaveUnfinished(context, name, 'adopted');
      const ours = object('zone', { name });
      await ours.adopt(name);
      await expect(ours.update({})).rejects.toMatchObject(refusal('would hide'));
      expect(await ask(name, 'TXT')).toEqual([['theirs']]);
    });
  });
});

describe('with a real default SOA', () => {
  const theirs = { nsname: 'primary.test', refresh: 7200, minttl: 60 };
  onBothServers(
    () => {
      it('keeps it', async ({ zone, made, ask }) => {
        const ours = await made('zone', { name: zone, nameservers });
        await ours.update({ nameservers: ['b.test'] });
        expect(await ask(zone, 'SOA')).toMatchObject({ ...theirs, hostmaster: `ops.${zone}` });
      });

      it('changes only its contact for a hostmaster', async ({ zone, made, ask }) => {
        const ours = await made('zone', { name: zone, nameservers, hostmaster: 'dns@a.test' });
        expect(await ask(zone, 'SOA')).toMatchObject({ ...theirs, hostmaster: 'dns.a.test' });
        await ours.update({ hostmaster: undefined });
        expect(await ask(zone, 'SOA')).toMatchObject({ ...theirs, hostmaster: `ops.${zone}` });
      });
    },
    { defaultSoaContent: 'primary.test ops.@ 0 7200 900 604800 60' },
  );
});
