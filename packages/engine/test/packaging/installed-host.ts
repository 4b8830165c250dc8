import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import { onTestFinished } from 'vitest';
import { KEY, QUICK_RETRIES } from '../fixtures/host.js';
import { startThings } from '../fixtures/things.mjs';

export const NODE_MODULES = fileURLToPath(new URL('../../../../node_modules', import.meta.url));
const THINGS = new URL('../fixtures/things.mjs', import.meta.url);

/** A plugin's module, with the one resource `<id>.item`. It leaves a mark when it is imported. */
export const pluginSource = (id, resource = 'item') => `
  import { writeFileSync } from 'node:fs';
  import { thingsPlugin } from '${THINGS}';
  writeFileSync(new URL('imported', import.meta.url), '');
  export default thingsPlugin({ ${resource}: {} }, { id: '${id}' });`;

/** A host's folder outside the repository, with a stand-in service and an empty database. */
export async function startInstalledHost() {
  const outer = mkdtempSync(join(tmpdir(), 'provisio-installed-'));
  const root = join(outer, 'host');
  const [service, database] = await Promise.all([startThings(), createDatabase()]);
  const engines = [];
  onTestFinished(async () => {
    await Promise.all(engines.map((engine) => engine.close()));
    await Promise.all([service.close(), database.drop()]);
    rmSync(outer, { recursive: true });
  });
  // Whatever the host does not install itself comes from the repository.
  symlinkSync(NODE_MODULES, join(outer, 'node_modules'), 'junction');

  const manifest = { type: 'module' };
  const settings = { database: database.url, encryptionKey: KEY, retry: QUICK_RETRIES };

  function write(path, content) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(
      join(root, path),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
  }
  write('package.json', manifest);

  return {
    root,
    service,
    database,
    settings,
    write,
    /** Puts a plugin's package in node_modules, and lists it under `kind` unless that is null. */
    install(name, id, { source = pluginSource(id), kind = 'dependencies', ...field } = {}) {
      const provisio = { id, entry: './index.js', contract: 1, ...field };
      const own = { name, version: '1.2.3', type: 'module', exports: './index.js', provisio };
      write(`node_modules/${name}/package.json`, own);
      write(`node_modules/${name}/${provisio.entry ?? 'index.js'}`, source);
      if (kind) manifest[kind] = { ...manifest[kind], [name]: '^1.2.3' };
      write('package.json', manifest);
      return join(root, 'node_modules', name);
    },
    /** Gives the package in `folder` copies of its own, as a version conflict would. */
    copyInto(folder, ...names) {
      const filter = (path) => !/\.(d\.c?ts|map|cts)$|[\\/](src|test)$/.test(path);
      for (const name of names) {
        const options = { recursive: true, dereference: true, filter };
        cpSync(join(NODE_MODULES, name), join(folder, 'node_modules', name), options);
      }
    },
    /** An engine in this process, with these providers pointed at the stand-in. */
    async open(names, config = {}) {
      const providers = Object.fromEntries(names.map((name) => [name, { config: service.config }]));
      const engine = await createProvisio({ ...settings, root, providers, ...config });
      engines.push(engine);
      return engine;
    },
    /** Runs a program in plain Node, with `SETTINGS` and `SERVICE` set. Gives the JSON it prints. */
    async run(file) {
      const env = { SETTINGS: JSON.stringify(settings), SERVICE: JSON.stringify(service.config) };
      const { stdout } = await promisify(execFile)(process.execPath, [file], { cwd: root, env });
      return JSON.parse(stdout);
    },
  };
}
