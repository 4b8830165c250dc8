import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { messageOf, Refusal } from '../refusal.js';

interface Manifest {
  version: string;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

/** How a new plugin gets Provisio's packages. */
export interface ProvisioPackages {
  /** By name: the version range of each that a plugin uses. */
  ranges: Record<string, string>;
  /** By name: the folders of installed copies to take along, where no registry has them. */
  copies: Map<string, string>;
}

const NEEDED = ['@provisio/core', '@provisio/stand-in', '@provisio/testing'];
const NEVER_RELEASED = '0.0.0';
const OWN_MANIFEST = fileURLToPath(new URL('../../package.json', import.meta.url));

const readManifest = (file: string) => JSON.parse(readFileSync(file, 'utf8')) as Manifest;

/** The ranges come from this package's own manifest, which each release keeps up to date. */
export function provisioPackages(): ProvisioPackages {
  const { version, dependencies, devDependencies } = readManifest(OWN_MANIFEST);
  const declared = Object.entries({ ...dependencies, ...devDependencies });
  return {
    ranges: Object.fromEntries(declared.filter(([name]) => NEEDED.includes(name))),
    copies: version === NEVER_RELEASED ? installedCopies() : new Map(),
  };
}

function installedCopies(): Map<string, string> {
  const copies = new Map<string, string>();
  const add = (name: string, from: string) => {
    if (!name.startsWith('@provisio/') || copies.has(name)) return;
    const file = locate(name, from);
    copies.set(name, dirname(file));
    for (const dependency of Object.keys(readManifest(file).dependencies ?? {})) {
      add(dependency, file);
    }
  };
  for (const name of NEEDED) add(name, OWN_MANIFEST);
  return copies;
}

function locate(name: string, from: string): string {
  try {
    return createRequire(from).resolve(`${name}/package.json`);
  } catch (cause) {
    throw new Refusal(
      'usage',
      `This copy of Provisio is on no registry, so a new plugin takes its packages along, and ${name} is not installed beside the command.`,
      'Install @provisio/testing as you installed the command: see docs/install.md in the repository.',
      { cause },
    );
  }
}

/** Packs the copies into the plugin's `vendor` folder. Resolves with what to depend on, by name. */
export async function vendor(copies: Map<string, string>, folder: string) {
  if (copies.size === 0) return {};
  const cwd = join(folder, 'vendor');
  mkdirSync(cwd);
  // On Windows npm is a batch file, which only a shell can start.
  const shell = process.platform === 'win32';
  const folders = [...copies.values()].map((each) => (shell ? `"${each}"` : each));
  const parameters = ['pack', '--json', '--ignore-scripts', '--pack-destination=.', ...folders];
  try {
    const { stdout } = await promisify(execFile)('npm', parameters, { cwd, shell });
    const packed = Object.values(
      JSON.parse(stdout) as Record<string, { name: string; filename: string }>,
    );
    return Object.fromEntries(
      packed.map(({ name, filename }) => [name, `file:vendor/${filename}`]),
    );
  } catch (cause) {
    const message = `npm could not pack Provisio's packages for the plugin: ${messageOf(cause)}`;
    throw new Refusal('internal', message, 'Check that npm is on the path.', { cause });
  }
}
