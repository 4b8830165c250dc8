import { randomBytes } from 'node:crypto';
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import { hasPowerDns } from '@provisio/test-support/powerdns';
import { expect, onTestFinished, test } from 'vitest';
import plugin from '../src/index.js';
import { startRealServer } from './real-server.js';

const zone = 'example.com';
const numbered = (prefix) => Array.from({ length: 10 }, (_, index) => `${prefix}-${index}`);

test.skipIf(!hasPowerDns())(
  "accounts that add and remove TXT values at one name, from two engines, keep each other's",
  { timeout: 180_000 },
  async () => {
    const server = await startRealServer();
    onTestFinished(() => server.close());
    const database = await createDatabase();
    onTestFinished(() => database.drop());
    const config = {
      database: database.url,
      encryptionKey: randomBytes(32).toString('base64'),
      plugins: [plugin],
      providers: { powerdns: { config: server.config } },
    };
    const engines = [await createProvisio(config), await createProvisio(config)];
    const workers = new Set();
    for (const engine of engines) {
      onTestFinished(() => engine.close());
      engine.on('resource', ({ resource }) => resource.endsWith('record') && workers.add(engine));
    }
    await engines[0].create('powerdns.zone', { account: 'zone', input: { name: zone } });

    const add = (account, index) => {
      const input = { zone, name: `verify.${zone}`, type: 'TXT', value: account };
      return engines[index % 2].create('powerdns.record', { account, input });
    };
    const remove = (account, index) => engines[(index + 1) % 2].delete({ account });
    async function valuesAfter(runs) {
      for (const { status } of await Promise.all(runs)) expect(status).toBe('succeeded');
      const records = (await server.objects()).filter(({ type }) => type === 'record');
      return records.map(({ data }) => JSON.parse(data.content)).sort();
    }

    const [staying, leaving, joining] = ['staying', 'leaving', 'joining'].map(numbered);
    const first = [...leaving, ...staying];
    const second = [...joining, ...staying];
    expect(await valuesAfter(first.map(add))).toEqual(first);
    expect(await valuesAfter([...leaving.map(remove), ...joining.map(add)])).toEqual(second);
    expect(await valuesAfter(second.map(remove))).toEqual([]);
    expect(workers.size).toBe(2);
  },
);
