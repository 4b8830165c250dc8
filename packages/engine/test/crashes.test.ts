import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { ada, chain, refuse, startHost } from './fixtures/host.js';

const script = fileURLToPath(new URL('fixtures/signup-process.mjs', import.meta.url));

const kills = [
  ...['POST /a', 'POST /b', 'POST /c'].map((call) => ({ call, ends: 'succeeded' })),
  ...['DELETE /b', 'DELETE /a'].map((call) => ({ call, ends: 'rolled-back' })),
].flatMap((kill) => ['before', 'after'].map((when) => ({ ...kill, when })));

test.for(kills)('a process killed $when $call leaves a run that ends $ends', async (kill) => {
  const { provisio, service, database, open, compare } = await startHost(chain, { worker: false });
  if (kill.ends === 'rolled-back') refuse(service, /POST \/c/, 400, Infinity);
  const options = {
    database: database.url,
    config: service.config,
    resources: chain,
    request: ada,
  };
  const child = spawn(process.execPath, [script, JSON.stringify(options)], { stdio: 'inherit' });
  const exited = once(child, 'exit');
  service.fail({
    on: new RegExp(kill.call),
    when: kill.when,
    as: async () => (child.kill('SIGKILL'), await exited, 'reset'),
  });
  expect(await exited).toEqual([null, 'SIGKILL']);

  const [run] = (await provisio.runs.list()).items;
  expect(run.status).toBe('running');
  const successor = await open({ worker: {} });
  expect((await successor.runs.wait(run.id)).status).toBe(kill.ends);
  expect(service.held()).toEqual(kill.ends === 'succeeded' ? ['a', 'b', 'c'] : []);
  const { recorded, held } = await compare();
  expect(recorded).toEqual(held);
});
