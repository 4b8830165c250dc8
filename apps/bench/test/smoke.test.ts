import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { Service } from '../dist/service/service.js';

test('takes all three contestants through signups, and counts their effects', async () => {
  const main = fileURLToPath(new URL('../dist/main.js', import.meta.url));
  const parameters = [main, '--smoke', '--only', 'latency'];
  const { stdout } = await promisify(execFile)(process.execPath, parameters);

  // Three contestants, four accounts each, six calls an account.
  expect(stdout).toContain('The service counted 72 effects');
  expect(stdout).toMatch(/Provisio against DBOS \| [\d.]+× \|/);
}, 180_000);

test('fails when an effect is missing, or was made twice', async () => {
  const service = await Service.start();
  onTestFinished(() => service.process.stop());
  const post = (name) =>
    fetch(`${service.url}/user`, { method: 'POST', body: JSON.stringify({ name }) });

  await post('ada');
  await expect(service.expectEffects('It', { user: 2 })).rejects.toThrow('made {"user":1}');

  await post('ada');
  await post('ada');
  await expect(service.expectEffects('It', { user: 2 })).rejects.toThrow('there already');
});
