import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** The path of one of this folder's tools. */
export const tool = (name) => here(`node_modules/.bin/${name}`);

/** A folder outside the checkout, for one test file. */
export const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'provisio-packaging-')));
after(() => rmSync(scratch, { recursive: true, force: true }));

// The checks choose their databases themselves, and never use the credentials of real services.
const SETTINGS =
  /^(PATH|HOME|TMPDIR|CI|DO_NOT_TRACK|TURBO_.*|NODE_EXTRA_CA_CERTS|.*_PROXY|npm_config_.*)$/i;
const environment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => SETTINGS.test(name))),
  NO_COLOR: '1',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
};

/** Resolves with the command's standard output, or rejects with all that it printed. */
export async function run(cwd, [command, ...parameters], variables = {}) {
  const options = { cwd, env: { ...environment, ...variables }, timeout: 900_000, maxBuffer: 1e8 };
  try {
    return (await promisify(execFile)(command, parameters, options)).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** An empty project, whose only source of Provisio's packages by name is `registry`. */
export function newProject(name, registry) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, type: 'module' }));
  registry.useIn(folder);
  return folder;
}

/** The same, with the programs of host/ in it. */
export function newHost(name, registry) {
  const folder = newProject(name, registry);
  cpSync(here('host'), folder, { recursive: true });
  return folder;
}
