import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { startStandIn } from '../../packages/stand-in/dist/index.js';
import { root } from '../../scripts/workspaces.mjs';
import { run, scratch, tool } from './scratch.js';

const CLIENT = `
import { createHttpClient } from '${pathToFileURL(join(root, 'packages/http/dist/index.js'))}';
const client = createHttpClient({ baseUrl: Deno.args[0] });
const http = client.session();
await http.get('things');
await new Promise((resolve) => setTimeout(resolve, 50));
console.log(await http.post('things', { json: {} }).then(() => 'done', ({ code }) => code));
client.close();
`;

test('on Deno, a POST whose connection closes is sent once, and is unknown', async (context) => {
  const service = await startStandIn(() => ({ status: 200, json: {} }));
  context.after(() => service.close());
  const fault = service.fail({ on: /^POST/, when: 'after', as: 'reset' });
  const client = join(scratch, 'deno-client.mjs');
  writeFileSync(client, CLIENT);

  const script = [
    'run',
    '--allow-all',
    '--no-lock',
    '--node-modules-dir=manual',
    client,
    service.url,
  ];
  const printed = await run(root, [tool('deno'), ...script], { DENO_NO_UPDATE_CHECK: '1' });

  assert.equal(fault.fired, 1);
  assert.deepEqual(
    service.requests.map(({ method }) => method),
    ['GET', 'POST'],
  );
  assert.equal(printed.trim(), 'unknown');
});
