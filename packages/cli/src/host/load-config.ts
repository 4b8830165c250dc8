import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { ProvisioConfig } from '@provisio/engine';
import { messageOf, Refusal } from '../refusal.js';

export const CONFIG_NAMES = ['provisio.config.ts', 'provisio.config.js', 'provisio.config.mjs'];

/** The host's config, with its paths made to mean the same from any working folder. */
export async function loadConfig(
  given: string | undefined,
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<ProvisioConfig> {
  const file = given === undefined ? findConfig(cwd) : resolve(cwd, given);
  if (!existsSync(file)) throw new Refusal('invalid-config', `There is no config at ${file}.`);
  const config = await importConfig(file);
  const folder = dirname(file);
  const { root = '.' } = config;
  return {
    ...config,
    root: typeof root === 'string' && !root.startsWith('file:') ? resolve(folder, root) : root,
    database: located(config.database || env.DATABASE_URL || '.provisio', folder),
    encryptionKey: config.encryptionKey || env.PROVISIO_KEY || undefined,
  };
}

function findConfig(start: string): string {
  for (let folder = start; ; folder = dirname(folder)) {
    const [file, other] = CONFIG_NAMES.map((name) => join(folder, name)).filter(existsSync);
    if (file && !other) return file;
    if (file) {
      const nextStep = 'Remove one, or choose with --config.';
      throw new Refusal('invalid-config', `There are two configs: ${file} and ${other}.`, nextStep);
    }
    if (dirname(folder) === folder) {
      throw new Refusal(
        'invalid-config',
        `There is no provisio.config.{ts,js,mjs} in or above ${start}.`,
        'Name one with --config, or write one with: provisio init',
      );
    }
  }
}

async function importConfig(file: string): Promise<ProvisioConfig> {
  let config: unknown;
  try {
    config = await ((await importModule(file)) as { default?: unknown }).default;
  } catch (cause) {
    const [reason] = messageOf(cause).split('\nRequire stack:');
    throw new Refusal('invalid-config', `${file} could not be loaded: ${reason}`, undefined, {
      cause,
    });
  }
  if (typeof config === 'object' && config !== null && !Array.isArray(config)) return config;
  throw new Refusal(
    'invalid-config',
    `The default export of ${file} is not a config.`,
    'End it with: export default defineConfig({ … })',
  );
}

async function importModule(file: string): Promise<unknown> {
  if (file.endsWith('.mjs')) return import(pathToFileURL(file).href);
  const { createJiti } = await import('jiti');
  // Its cache would be a copy of the config, secrets and all, in a folder that others may read.
  const options = { fsCache: false, interopDefault: false, alias: ownCopies(file) };
  const module = await createJiti(file, options).import<object>(file);
  const isCommonJs =
    !('default' in module) && !('__esModule' in module) && !(Symbol.toStringTag in module);
  return isCommonJs ? { default: module } : module;
}

/** Lets a config work where only the command is installed. */
function ownCopies(file: string): Record<string, string> {
  const copies: Record<string, string> = {};
  for (const name of ['@provisio/core', '@provisio/engine']) {
    try {
      createRequire(file).resolve(name);
    } catch {
      copies[name] = createRequire(fileURLToPath(import.meta.url)).resolve(name);
    }
  }
  return copies;
}

/** Anything like a URL is left for the engine to use or refuse. */
function located(database: string, folder: string): string {
  return typeof database !== 'string' || /[:=]/.test(database)
    ? database
    : resolve(folder, database);
}
