import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fileError } from '../files/file-error.js';
import { Refusal } from '../refusal.js';
import { manifestFor } from './manifest.js';
import type { PluginNames } from './names.js';
import { provisioPackages, vendor } from './provisio-packages.js';

const TEMPLATE = fileURLToPath(new URL('../../templates/plugin', import.meta.url));

/** Writes a plugin's package into a new or empty folder. After a failure, that is as it was. */
export async function writePlugin(names: PluginNames, folder: string) {
  checkVacant(folder);
  const { ranges, copies } = provisioPackages();
  const made = makeFolder(folder);
  try {
    copyTemplate(names, folder);
    const manifest = manifestFor(names, ranges, await vendor(copies, folder));
    writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  } catch (error) {
    const written = made ? [made] : readdirSync(folder).map((name) => join(folder, name));
    for (const path of written) rmSync(path, { recursive: true, force: true });
    throw error instanceof Refusal ? error : fileError('write', folder, error);
  }
  return { vendored: copies.size > 0 };
}

function checkVacant(folder: string): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (!found || (found.isDirectory() && readdirSync(folder).length === 0)) return;
  const obstacle = found.isDirectory() ? 'is not empty' : 'is a file';
  throw new Refusal('usage', `${folder} ${obstacle}.`, 'Choose another name, or another place.');
}

/** Gives the folder's path, unless it was there already. */
function makeFolder(folder: string): string | undefined {
  try {
    return mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError('write', folder, error);
  }
}

function copyTemplate({ id, package: packageName }: PluginNames, folder: string): void {
  const blanks: Record<string, string> = {
    __id__: id,
    __key__: id.includes('-') ? `'${id}'` : id,
    __Name__: id.replace(/(?:^|-)(.)/g, (_, first: string) => first.toUpperCase()),
    __package__: packageName,
  };
  for (const name of readdirSync(TEMPLATE, { recursive: true, encoding: 'utf8' })) {
    if (statSync(join(TEMPLATE, name)).isDirectory()) continue;
    const text = readFileSync(join(TEMPLATE, name), 'utf8');
    // npm leaves a .gitignore out of a package.
    const file = join(folder, name === 'gitignore' ? '.gitignore' : name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(
      file,
      text.replace(/__[a-z]+__/gi, (blank) => blanks[blank] ?? blank),
    );
  }
}
