import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { run, scratch } from './scratch.js';
import { checkSignup } from './signup.js';

/** Has `provisio` write the plugin `help-desk`, then installs, tests and packs that as it is. */
export async function provePlugin(provisio, registry) {
  await run(scratch, [provisio, 'new-plugin', 'help-desk']);
  const folder = join(scratch, 'help-desk');
  registry.useIn(folder);
  await run(folder, ['npm', 'install']);
  assert.match(await run(folder, ['npm', 'test']), /Tests +[1-9]\d* passed/);
  await run(folder, ['npm', 'pack']);
  const { messages } = await publint({ pkgDir: folder, level: 'warning' });
  assert.deepEqual(messages, []);
  return { folder, tarball: join(folder, 'provisio-plugin-help-desk-0.1.0.tgz') };
}

/** Runs the host's unchanged program, with the new plugin's service among its providers. */
export async function checkDiscovered(host, plugin) {
  const fake = await import(pathToFileURL(join(plugin.folder, 'dist/fake.js')));
  const service = await fake.startHelpDeskStandIn();
  const more = { 'help-desk': service };
  await checkSignup(host, ['node', 'main.js'], { more }).finally(() => service.close());
}
