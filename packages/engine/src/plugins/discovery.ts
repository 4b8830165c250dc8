import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** An installed package whose package.json has a `provisio` field. Nothing of it is imported yet. */
export interface InstalledPlugin {
  id: string;
  package: string;
  version: string | undefined;
  contract: number;
  /** The module to import. Undefined when the field names none. */
  entry: string | undefined;
}

interface Manifest {
  version?: string;
  dependencies?: object;
  optionalDependencies?: object;
  devDependencies?: object;
  provisio?: { id?: unknown; entry?: unknown; contract?: unknown };
}

function readManifest(folder: string): Manifest | undefined {
  try {
    const text = readFileSync(join(folder, 'package.json'), 'utf8');
    return JSON.parse(text.replace(/^\uFEFF/, '')) as Manifest;
  } catch {
    return undefined;
  }
}

function nearestPackage(start: string): string {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return folder;
    if (dirname(folder) === folder) return start;
  }
}

/** The plugins among the dependencies of the package at or above `root`. */
export function discoverPlugins(root: string | URL = '.'): InstalledPlugin[] {
  const isUrl = root instanceof URL || root.startsWith('file:');
  const host = nearestPackage(isUrl ? fileURLToPath(root) : resolve(root));
  const { dependencies, optionalDependencies, devDependencies } = readManifest(host) ?? {};
  // Node's own look-up paths, since a package's `exports` may hide its package.json from `resolve`.
  const paths = createRequire(join(host, 'package.json')).resolve.paths('any-package') ?? [];
  const folders = paths.filter((path) => existsSync(path));

  const plugins: InstalledPlugin[] = [];
  for (const name of Object.keys({
    ...dependencies,
    ...optionalDependencies,
    ...devDependencies,
  })) {
    for (const folder of folders) {
      const manifest = readManifest(join(folder, name));
      if (!manifest) continue;
      const { id, entry, contract } = manifest.provisio ?? {};
      if (typeof id === 'string') {
        plugins.push({
          id,
          package: name,
          version: manifest.version,
          contract: Number(contract ?? 1),
          entry: typeof entry === 'string' ? join(folder, name, entry) : undefined,
        });
      }
      break;
    }
  }
  return plugins;
}
