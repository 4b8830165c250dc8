import { readFileSync } from 'node:fs';
import postgres from 'postgres';
import { expect, test } from 'vitest';
import { startInstalledHost } from './installed-host.js';

const fixture = (name) => readFileSync(new URL(`own-copies/${name}`, import.meta.url), 'utf8');

async function everythingStored(url) {
  const sql = postgres(url, { max: 1 });
  const tables = await sql`select tablename from pg_tables where schemaname = 'provisio'`;
  const read = ({ tablename }) => sql`select t::text from provisio.${sql(tablename)} t`;
  return JSON.stringify(await Promise.all(tables.map(read)).finally(() => sql.end()));
}

test('runs a plugin with its own core, zod and tsyringe, and knows its errors and secrets', async () => {
  const host = await startInstalledHost();
  const plugin = host.install('acme-crm', 'crm', { source: fixture('plugin.mjs') });
  host.copyInto(plugin, '@provisio/core', 'zod', 'tsyringe', 'reflect-metadata');
  host.copyInto(host.root, 'tsyringe');
  host.write('main.js', fixture('host.mjs'));
  const echo = host.service.fail({
    on: ({ json }) => json?.name === 'echo',
    when: 'before',
    as: ({ json }) => ({ status: 400, json: { error: `Weak: ${json.password}` } }),
  });

  const { shared, runs, account } = await host.run('main.js');

  expect(shared).toEqual({ core: false, zod: false, tsyringe: false });
  expect(runs.ada.status).toBe('succeeded');
  expect(host.service.objects()).toMatchObject([
    { data: { name: 'ada', note: 'north', password: 'password-of-ada' } },
  ]);
  // The resource has no `find`, so an error that was not recognised would halt its run.
  expect(runs.refused).toMatchObject({ status: 'rolled-back', error: { code: 'refused' } });
  expect(echo.fired).toBe(1);
  expect(runs.echo.error.message).toMatch(/^.*The service said 400: Weak: /);

  const shown = JSON.stringify({ runs, account }) + (await everythingStored(host.database.url));
  expect(shown).toContain('Weak: ');
  expect(shown).not.toContain('password-of-');
  expect(shown).not.toContain(host.service.config.token);
});

test('runs a CommonJS plugin in a host that uses require()', async () => {
  const host = await startInstalledHost();
  host.install('acme-crm', 'crm', {
    entry: './index.cjs',
    source: `
      const { defineProvider, z } = require('@provisio/core');
      const item = {
        input: z.object({ name: z.string() }),
        state: z.object({ id: z.string() }),
        create: ({ http, input }) => http.post('item', { json: input }),
      };
      Object.defineProperty(exports, '__esModule', { value: true });
      exports.default = defineProvider({
        id: 'crm',
        http: ({ url }) => ({ baseUrl: url }),
        resources: () => ({ item }),
      });`,
  });
  host.write(
    'main.cjs',
    `const { createProvisio } = require('@provisio/engine');
     const providers = { crm: { config: JSON.parse(process.env.SERVICE) } };
     createProvisio({ ...JSON.parse(process.env.SETTINGS), providers }).then(async (provisio) => {
       const run = await provisio.create('crm', { account: 'u-1', input: { name: 'ada' } });
       console.log(JSON.stringify(run));
       await provisio.close();
     });`,
  );

  expect((await host.run('main.cjs')).status).toBe('succeeded');
  expect(host.service.held()).toEqual(['item']);
});
