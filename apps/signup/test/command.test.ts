import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readmeExample } from '@provisio/test-support/readme-example';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { closeStandIns, startStandIns } from '../src/demo/stand-ins.js';
import { environmentWithDatabase, HANDED_BACK, typesAt, WHOLE_SIGNUP } from './host.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const DEMO = pathOf('../dist/main.js');
const CLI = pathOf('../../../packages/cli/bin/provisio.js');
const AGREED = 'The services and the records agree.';

let folder;
beforeAll(async () => void (folder = await mkdtemp(join(tmpdir(), 'provisio-signup-'))));
afterAll(() => rm(folder, { recursive: true }));

/** Starts a program far from the repository, with no environment but the one given. */
function start(parameters, env = {}) {
  const child = spawn(process.execPath, parameters, { cwd: folder, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => (output += text));
  }
  const ended = once(child, 'close').then(([code]) => ({ code, output }));
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      child.stdout.on('data', () => pattern.test(output) && resolve(pattern.exec(output)));
      void ended.then(() => reject(new Error(`It ended with: ${output}`)));
    });
  return { child, ended, printed };
}

test('the demo plays its six scenes on stand-ins, and leaves no file', async () => {
  const { code, output } = await start([DEMO]).ended;
  const [introduction, signup, lostReply, lateFailure, second, upgrade, deletion] =
    output.split(/^\d\. /m);
  expect(introduction).toContain('stand-ins');
  expect(signup).toMatch(/create acme +succeeded.*└─ ✔ google\.verification.*not accepted/s);
  expect(lostReply).toMatch(/create-subscription +may have worked.*create globex +succeeded/s);
  expect(lateFailure).toMatch(
    /create initech +rolled.back.*Left behind: google\.subscription.*bills nothing/s,
  );
  expect(second).toMatch(/subscription +linked.*create initech +succeeded/s);
  expect(upgrade).toMatch(/update-subscription +updated \S+1010020028.*update globex +succeeded/s);
  expect(deletion).toMatch(/delete-record.*unverify.*external::delete-user/s);
  expect(deletion).toMatch(/handed to Google.*google\.user.*went with the customer/s);
  expect(deletion).toContain(AGREED);
  expect(code).toBe(0);
  expect(await readdir(folder)).toEqual([]);
}, 180_000);

test('run again with --serve, it offers a halted run that a retry mends', async () => {
  const { child, ended, printed } = start([DEMO, '--serve']);
  const [, url, token] = await printed(/(http:\/\/127\.0\.0\.1:\d+)\/#token=(\S+)\n/);
  const call = async (method, path) => {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const body = method === 'POST' ? '{}' : undefined;
    return (await fetch(`${url}/v1/${path}`, { method, headers, body })).json();
  };

  const { items } = await call('GET', 'runs?status=needs-attention');
  expect(items).toMatchObject([{ account: 'umbrella' }]);
  await call('POST', `runs/${items[0].id}/retry`);
  const statusOf = async () => (await call('GET', `runs/${items[0].id}`)).status;
  await expect.poll(statusOf, { timeout: 60_000 }).toBe('succeeded');

  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 0, output: expect.stringContaining(AGREED) });
}, 180_000);

test('with credentials it makes only the signup asked for, which the CLI can delete', async () => {
  const services = await startStandIns();
  onTestFinished(() => closeStandIns(services));
  // The config's own poll interval is half a minute.
  services.google.quirks.lag.dnsLookUps = 0;
  const environment = await environmentWithDatabase(services);

  const idle = await start([DEMO], environment).ended;
  expect(idle).toMatchObject({ code: 0, output: expect.stringContaining('REAL services') });
  expect(Object.values(services).flatMap(({ requests }) => requests)).toEqual([]);

  const input = readmeExample(new URL('../README.md', import.meta.url), 'json');
  await writeFile(join(folder, 'acme.json'), input);
  onTestFinished(() => rm(join(folder, 'acme.json')));
  const made = await start([DEMO, '--account', 'acme', '--input', 'acme.json'], environment).ended;
  expect(made).toMatchObject({ code: 0, output: expect.stringContaining(AGREED) });
  expect(typesAt(services.google)).toEqual(WHOLE_SIGNUP);

  const command = [CLI, '--config', pathOf('../provisio.config.js'), 'delete', '--yes'];
  expect(await start([...command, '--account', 'acme'], environment).ended).toMatchObject({
    code: 0,
  });
  expect(Object.values(services).flatMap(typesAt)).toEqual(HANDED_BACK);
}, 180_000);

test('with only some credentials it names the others, and does nothing', async () => {
  const { code, output } = await start([DEMO], { GOOGLE_SUBJECT: 'admin@reseller.example' }).ended;
  expect(output).toMatch(/^Some credentials are set, but not EXTERNAL_URL, .*--stand-ins.*\n$/);
  expect(code).toBe(2);
});
