// Installs what is missing and builds what is stale, so that `npm start` and `npm test` work alone.
import { spawnSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { staleOutput } from './stale-output.mjs';
import { root, workspaces } from './workspaces.mjs';

const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1' };

function run(command, parameters) {
  const shell = process.platform === 'win32';
  // Their output goes to standard error, so that it never mixes with a result.
  const { status } = spawnSync(command, parameters, { cwd: root, env, shell, stdio: [0, 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const changedAt = (file) => statSync(root + file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const isBehind =
  changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') - 5_000;
// An install runs this script as `prepare`, and must not start another.
if (isBehind && process.env.npm_lifecycle_event !== 'prepare') {
  run('npm', ['install', '--include=dev']);
}
const options = ['--output-logs=errors-only', '--concurrency=100%', ...process.argv.slice(2)];
run('npx', ['--no-install', 'turbo', 'run', 'build', ...options]);
for (const file of workspaces().flatMap(staleOutput)) rmSync(file, { force: true });
