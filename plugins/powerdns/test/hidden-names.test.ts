import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { onBothServers, refusal } from './servers.js';

const ADDRESS = '192.0.2.1';
const DIGEST = `1 13 2 ${'ab'.repeat(32)}`;

/** Each row is a name below the zone, a type, content in which `@` is the zone, and `disabled`. */
async function plant({ zone, plantZone, plantSet }, rows) {
  await plantZone();
  for (const [label, type, content, disabled] of rows) {
    const records = [{ content: content.replace('@', `${zone}.`), disabled }];
    await plantSet({ name: `${label}.${zone}`, type, records });
  }
}

onBothServers(() => {
  describe('a new zone', () => {
    it("hides its parent's names, when made by hand", async (context) => {
      const { zone, ask, plantZone } = context;
      await plant(context, [['www.shop', 'A', ADDRESS]]);
      await plantZone(`shop.${zone}`);
      expect(await ask(`www.shop.${zone}`, 'A')).toBe('ENOTFOUND');
    });

    it.for([
      ['a record at its name', 'shop', [['shop', 'A', ADDRESS]]],
      ['a record below it', 'shop', [['www.shop', 'A', ADDRESS]]],
      ['a disabled record', 'shop', [['shop', 'A', ADDRESS, true]]],
      ["a grandparent's record", 'a.b.shop', [['a.b.shop', 'A', ADDRESS]]],
      ['a wildcard below it', 'shop', [['*.shop', 'A', ADDRESS]]],
      ['a wildcard that answers for it', 'shop', [['*', 'A', ADDRESS]]],
      ['a wildcard further up', 'a.shop', [['*', 'A', ADDRESS]]],
      ['a disabled wildcard', 'shop', [['*', 'A', ADDRESS, true]]],
      ['a delegation below it', 'shop', [['a.shop', 'NS', 'ns.other.test.']]],
      ['a delegation above it', 'a.shop', [['shop', 'NS', 'ns.other.test.']]],
      ['a DNAME above it', 'a.shop', [['shop', 'DNAME', 'other.test.']]],
      [
        'an address under a delegation that is no glue',
        'shop',
        [
          ['www.shop', 'A', ADDRESS],
          ['shop', 'NS', 'ns.shop.@'],
        ],
      ],
      [
        'a wildcard past a disabled delegation',
        'shop',
        [
          ['*', 'A', ADDRESS],
          ['shop', 'NS', 'ns.other.test.', true],
        ],
      ],
    ])('is refused over %s', async ([, label, rows], context) => {
      const { zone, made, ask, held, writes } = context;
      await plant(context, rows);
      const name = `${label}.${zone}`;
      const [[where, type]] = rows;
      const before = await ask(name, 'A');
      await expect(made('zone', { name })).rejects.toMatchObject(
        refusal(`${type} record at ${where}.${zone} in zone ${zone}`),
      );
      expect(writes()).toEqual([]);
      expect(await held(name)).toBeUndefined();
      expect(await ask(name, 'A')).toEqual(before);
    });

    it.for([
      ['a name that only ends like it', 'shop', [['myshop', 'A', ADDRESS]]],
      [
        'its delegation, with DS and glue, which no wildcard answers for',
        'shop',
        [
          ['*', 'A', ADDRESS],
          ['shop', 'NS', 'NS.shop.@'],
          ['shop', 'DS', DIGEST],
          ['ns.shop', 'A', ADDRESS],
        ],
      ],
      [
        'a wildcard that a nearer name stops',
        'a.shop',
        [
          ['*', 'A', ADDRESS],
          ['b.shop', 'A', ADDRESS],
        ],
      ],
    ])('is made beside %s', async ([, label, rows], context) => {
      const { zone, made, ask } = context;
      await plant(context, rows);
      const name = `${label}.${zone}`;
      await made('zone', { name, nameservers: ['ns.test'] });
      expect(await ask(name, 'NS')).toEqual(['ns.test']);
      expect(await ask(`${rows[0][0].replace('*', 'any')}.${zone}`, 'A')).toEqual([ADDRESS]);
    });

    it('is judged by the nearest zone that answers', async (context) => {
      const { zone, made, plantZone, plantSet, ask } = context;
      await plant(context, [['*', 'A', ADDRESS]]);
      const parent = `shop.${zone}`;
      await plantZone(parent);
      await made('zone', { name: `a.${parent}` });
      await plantSet({ name: parent, type: 'SOA', records: [] }, parent);
      await expect(made('zone', { name: `b.${parent}` })).rejects.toMatchObject(refusal('*.'));
      expect(await ask(`b.${parent}`, 'A')).toEqual([ADDRESS]);
    });

    it('is a conflict where it exists already, so that it can be used', async (context) => {
      const { zone, object, plantZone } = context;
      await plant(context, [['*', 'A', ADDRESS]]);
      await plantZone(`shop.${zone}`);
      const ours = object('zone', { name: `shop.${zone}` });
      await expect(ours.create()).rejects.toMatchObject({ code: 'conflict' });
      expect(await ours.find()).toMatchObject({ is: 'foreign', state: { name: `shop.${zone}` } });
    });

    it('is not made while its parent cannot be read', async ({ zone, relay, made, writes }) => {
      const fault = relay.fail({ on: /^GET/, when: 'before', as: { status: 500 } });
      await expect(made('zone', { name: `a.${zone}` })).rejects.toMatchObject({ code: 'unknown' });
      expect(fault.fired).toBe(1);
      expect(writes()).toEqual([]);
    });
  });

  describe('a new record', () => {
    it.for(['shop', 'www.shop', '*.shop'])(
      'is refused at %s, where a child zone answers',
      async (label, { zone, plantZone, made, writes }) => {
        await plantZone();
        await plantZone(`shop.${zone}`);
        const input = { zone, name: `${label}.${zone}`, type: 'A', value: ADDRESS };
        await expect(made('record', input)).rejects.toMatchObject(refusal(`Zone shop.${zone}`));
        expect(writes()).toEqual([]);
      },
    );

    it('can delegate to a child zone, with glue', async ({ zone, plantZone, made, heldSet }) => {
      await plantZone();
      await plantZone(`shop.${zone}`);
      await made('record', { zone, name: `shop.${zone}`, type: 'NS', value: `ns.shop.${zone}` });
      await made('record', { zone, name: `ns.shop.${zone}`, type: 'A', value: ADDRESS });
      expect(await heldSet('A')).toMatchObject({ name: `ns.shop.${zone}.` });
    });
  });

  it.for([
    ['zone', 'record'],
    ['record', 'zone'],
  ])("a %s on its way stops another account's %s", async ([first, second], context) => {
    const { zone, plantZone, relay, engine, writes } = context;
    await plantZone();
    const provisio = await engine();
    const inputs = {
      zone: { name: `shop.${zone}` },
      record: { zone, name: `www.shop.${zone}`, type: 'A', value: ADDRESS },
    };
    const create = (type) =>
      provisio.create(`powerdns.${type}`, { account: type, input: inputs[type] });
    let later;
    const fault = relay.fail({
      on: /^(POST|PATCH)/,
      when: 'before',
      // Without a common lock, the second has the time to look, see nothing, and write.
      as: async () => void (await Promise.race([(later = create(second)), sleep(250)])),
    });
    expect(await create(first)).toMatchObject({ status: 'succeeded' });
    expect(fault.fired).toBe(1);
    expect(await later).toMatchObject({ status: 'rolled-back', error: { code: 'refused' } });
    expect(writes()).toHaveLength(1);
  });
});
