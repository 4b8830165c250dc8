import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { root } from '../../scripts/workspaces.mjs';
import { startRegistry } from './registry.js';
import { newProject, run } from './scratch.js';

const project = newProject('from-git', await startRegistry());
const command = (name, ...parameters) =>
  run(project, [join(project, 'node_modules/.bin', name), ...parameters]);

test('the repository installs from a git URL', async () => {
  const commit = (await run(root, ['git', 'rev-parse', 'HEAD'])).trim();
  await run(project, ['npm', 'install', `git+${pathToFileURL(resolve(root))}#${commit}`]);
  assert.match(await command('provisio', '--help'), /new-plugin/);
});

test('provisio writes a config and makes an account with it', async () => {
  writeFileSync(join(project, 'ada.json'), '{ "name": "Ada" }');
  await command('provisio', 'init');
  const parameters = ['create', 'example', '--account', 'ada', '--input', 'ada.json', '--json'];
  assert.equal(JSON.parse(await command('provisio', ...parameters)).status, 'succeeded');
});

test('provisio writes a plugin', async () => {
  const { folder } = JSON.parse(await command('provisio', 'new-plugin', 'crm', '--json'));
  assert.ok(existsSync(join(folder, 'src/index.ts')));
});

test('provisio-demo plays its scenes', async () => {
  assert.match(await command('provisio-demo'), /rolled.back/);
});
