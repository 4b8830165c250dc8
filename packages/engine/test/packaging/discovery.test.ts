import { existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { ada } from '../fixtures/host.js';
import { startThings, thingsPlugin } from '../fixtures/things.mjs';
import { pluginSource, startInstalledHost } from './installed-host.js';

const wasImported = (folder) => existsSync(join(folder, 'imported'));

test('imports a plugin when it is first used, and an unused one never', async () => {
  const host = await startInstalledHost();
  const crm = host.install('@acme/crm', 'crm');
  const configured = host.install('acme-mail', 'mail');
  const unconfigured = host.install('acme-chat', 'chat');
  const provisio = await host.open(['crm', 'mail'], { resources: { 'mail.item': {} } });
  expect(wasImported(crm)).toBe(false);

  expect((await provisio.create('crm', ada)).status).toBe('succeeded');
  expect(host.service.held()).toEqual(['item']);
  expect((await provisio.delete({ account: ada.account })).status).toBe('succeeded');

  expect([crm, configured, unconfigured].map(wasImported)).toEqual([true, false, false]);
});

test('serves several services with one plugin, each with its own config', async () => {
  const host = await startInstalledHost();
  const other = await startThings();
  onTestFinished(() => other.close());
  host.install('acme-crm', 'crm');
  const provisio = await host.open([], {
    providers: {
      east: { plugin: 'crm', config: host.service.config },
      west: { plugin: 'crm', config: other.config },
    },
  });

  await provisio.create(['east', 'west'], ada);
  expect([host.service.held(), other.held()]).toEqual([['item'], ['item']]);
  await provisio.delete({ account: ada.account, target: 'west.item' });
  expect([host.service.held(), other.held()]).toEqual([['item'], []]);
});

test('prefers a plugin that is passed in, even to two that claim its id', async () => {
  const host = await startInstalledHost();
  const installed = [host.install('acme-crm', 'crm'), host.install('other-crm', 'crm')];
  const provisio = await host.open(['crm'], {
    plugins: [thingsPlugin({ passed: {} }, { id: 'crm' })],
  });

  await provisio.create('crm', ada);

  expect(host.service.held()).toEqual(['passed']);
  expect(installed.map(wasImported)).toEqual([false, false]);
});

test("finds every kind of the host's dependencies, and nothing that it does not list", async () => {
  const host = await startInstalledHost();
  host.install('acme-dev', 'dev', { kind: 'devDependencies' });
  host.install('acme-optional', 'optional', { kind: 'optionalDependencies' });
  rmSync(host.install('acme-left-out', 'out', { kind: 'optionalDependencies' }), {
    recursive: true,
  });
  const indirect = host.install('acme-indirect', 'indirect', { kind: null });
  const provisio = await host.open(['dev', 'optional']);

  expect(await provisio.providers()).toMatchObject([
    { name: 'dev', package: 'acme-dev', version: '1.2.3' },
    { name: 'optional', package: 'acme-optional', version: '1.2.3' },
  ]);
  await expect(provisio.create('indirect', ada)).rejects.toMatchObject({ code: 'unknown-name' });
  expect(wasImported(indirect)).toBe(false);
});

test('finds a hoisted, linked plugin from a file inside a workspace', async () => {
  const host = await startInstalledHost();
  const link = host.install('acme-crm', 'crm', { kind: null });
  renameSync(link, join(host.root, 'crm-source'));
  symlinkSync(join(host.root, 'crm-source'), link, 'junction');
  host.write('apps/shop/package.json', { dependencies: { 'acme-crm': '*' } });
  host.write('apps/shop/src/main.js', '');
  const root = pathToFileURL(join(host.root, 'apps/shop/src/main.js'));
  const provisio = await host.open(['crm'], { root });

  expect((await provisio.create('crm', ada)).status).toBe('succeeded');
});

test('names the packages that cannot be used, and goes on serving the others', async () => {
  const host = await startInstalledHost();
  host.install('acme-crm', 'crm');
  host.install('acme-twin', 'twin');
  host.install('@other/twin', 'twin');
  host.install('acme-throws', 'throws', { source: "throw new Error('No licence file.');" });
  const future = host.install('acme-future', 'future', { contract: 99 });
  host.install('acme-understated', 'understated', {
    source: "export default { id: 'understated', contract: 100, register() {} };",
  });
  host.install('acme-empty', 'empty', { source: 'export const plugin = {};' });
  host.install('acme-misnamed', 'misnamed', { source: pluginSource('other') });
  host.install('acme-entryless', 'entryless', { entry: undefined });
  rmSync(join(host.install('acme-unbuilt', 'unbuilt'), 'index.js'));
  const messages = {
    twin: 'acme-twin and @other/twin claim the same plugin id, "twin"',
    throws: 'acme-throws threw on import: No licence file.',
    future: 'acme-future wants plugin contract 99, and this release of Provisio has contract 2',
    understated: 'acme-understated wants plugin contract 100',
    empty: 'acme-empty must export the result of defineProvider',
    misnamed: 'acme-misnamed has the id "misnamed" in its package.json, but "other" in its code',
    entryless: 'acme-entryless has no provisio.entry',
    unbuilt: 'acme-unbuilt has no file at its provisio.entry',
  };
  const provisio = await host.open(['crm', ...Object.keys(messages)]);

  for (const [name, message] of Object.entries(messages)) {
    await expect(provisio.create(['crm', name], ada)).rejects.toMatchObject({
      code: 'invalid-plugin',
      message: expect.stringContaining(message),
    });
  }
  expect(host.service.requests).toEqual([]);
  expect((await provisio.create('crm', ada)).status).toBe('succeeded');

  const { problems } = await provisio.check();
  expect(problems).toHaveLength(Object.keys(messages).length);
  const providers = await provisio.providers();
  expect(providers.filter(({ error }) => !error).map(({ name }) => name)).toEqual(['crm']);
  expect(wasImported(future)).toBe(false);
});
