import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PLUGIN_MODULE = new URL('./contestants/plugin.js', import.meta.url).href;

const logOf = (root: string) => join(root, 'imported.log');

/** Makes `root` a host with this many plugins installed. Each logs its id when it is imported. */
export function installPlugins(root: string, count: number): void {
  const dependencies: Record<string, string> = {};
  for (let index = 0; index < count; index++) {
    const id = index === 0 ? 'bench' : `unused-${index}`;
    const name = `provisio-plugin-${id}`;
    const folder = join(root, 'node_modules', name);
    const provisio = { id, entry: './index.js', contract: 1 };
    const source = `
      import { appendFileSync } from 'node:fs';
      import { benchPlugin } from ${JSON.stringify(PLUGIN_MODULE)};
      appendFileSync(${JSON.stringify(logOf(root))}, '${id}\\n');
      export default benchPlugin({ id: '${id}' });`;
    mkdirSync(folder, { recursive: true });
    const manifest = { name, version: '1.0.0', type: 'module', provisio };
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest, null, 2));
    writeFileSync(join(folder, 'index.js'), source);
    dependencies[name] = '1.0.0';
  }
  writeFileSync(join(root, 'package.json'), JSON.stringify({ dependencies }, null, 2));
  writeFileSync(logOf(root), '');
}

/** The ids of the plugins that any process has imported from this host. */
export function importedPlugins(root: string): Set<string> {
  return new Set(readFileSync(logOf(root), 'utf8').split('\n').filter(Boolean));
}
