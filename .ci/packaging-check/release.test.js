// A rehearsal of the next release, on a copy of the checkout.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { publishedPackages, readManifest, root } from '../../scripts/workspaces.mjs';
import { startRegistry } from './registry.js';
import { checkDiscovered, provePlugin } from './scaffold.js';
import { newHost, run, scratch, tool } from './scratch.js';
import { checkSignup } from './signup.js';

const registry = await startRegistry();
const copy = join(scratch, 'release/provisio');
const host = newHost('host', registry);
const pnpmAdd = (...names) =>
  run(host, [tool('pnpm'), 'add', `--store-dir=${join(scratch, 'pnpm-store')}`, ...names]);

test('changesets give each package its first version, and keep core a peer of plugins', async () => {
  mkdirSync(copy, { recursive: true });
  const filter = (path) =>
    !['node_modules', '.git', '.turbo', '.provisio'].includes(basename(path));
  cpSync(root, copy, { recursive: true, filter });
  symlinkSync(join(root, 'node_modules'), join(copy, '../node_modules'));
  registry.useIn(copy);

  // With no changeset pending there is nothing to version, and the present versions are published.
  await run(copy, ['npm', 'run', 'release:version']);

  const before = new Map(publishedPackages().map(({ manifest }) => [manifest.name, manifest]));
  for (const { manifest } of publishedPackages(copy)) {
    const { name, version, provisio, dependencies = {}, peerDependencies = {} } = manifest;
    if (before.get(name).version === '0.0.0') assert.equal(`${name}@${version}`, `${name}@0.1.0`);
    if (!provisio) continue;
    assert.ok(peerDependencies['@provisio/core'] && !dependencies['@provisio/core'], name);
  }
});

test('changesets publish every package', async () => {
  const changeset = join(root, 'node_modules/.bin/changeset');
  const onlyOurs = { npm_config_registry: registry.url };
  await run(copy, [changeset, 'publish', '--no-git-tag'], onlyOurs);

  for (const { manifest } of publishedPackages(copy)) {
    const published = await (await fetch(registry.url + manifest.name)).json();
    assert.equal(published['dist-tags']?.latest, manifest.version, manifest.name);
  }
});

test('a host installs two plugins by name with pnpm, and runs a signup', async () => {
  const names = ['engine', 'cli', 'plugin-external', 'plugin-scim'];
  await pnpmAdd('--strict-peer-dependencies', ...names.map((name) => `@provisio/${name}`));
  await checkSignup(host, ['node', 'main.js']);
});

test('a released command writes a plugin that depends on the registry, and it works', async () => {
  const plugin = await provePlugin(join(host, 'node_modules/.bin/provisio'), registry);
  assert.equal(existsSync(join(plugin.folder, 'vendor')), false);
  const { version } = readManifest(join(copy, 'packages/testing'));
  assert.equal(readManifest(plugin.folder).devDependencies['@provisio/testing'], `^${version}`);

  await run(plugin.folder, ['npm', 'publish', `--registry=${registry.url}`]);
  await pnpmAdd(`${registry.url}provisio-plugin-help-desk/-/${basename(plugin.tarball)}`);
  await checkDiscovered(host, plugin);
});
