import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadRun, openStore } from '@provisio/store/internal';
import { expect, onTestFinished, test } from 'vitest';

test('a folder is held by one process, and opens whole after that process is killed', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'provisio-'));
  const program = `
    import { openStore } from '@provisio/store/internal';
    const store = await openStore(process.argv[1]);
    await store.submit({ kind: 'submission', id: 'r', account: 'u', operation: 'create', request: {}, providers: [], bulk: false });
    process.stdout.write(store.ownKey);
    process.stdin.resume();`;
  const holder = spawn(process.execPath, ['--input-type=module', '--eval', program, folder]);
  onTestFinished(() => {
    holder.kill('SIGKILL');
    rmSync(folder, { recursive: true });
  });
  const [key] = await once(holder.stdout, 'data');
  await expect(openStore(folder)).rejects.toThrow(`held by process ${holder.pid}`);

  holder.kill('SIGKILL');
  await once(holder, 'exit');
  const store = await openStore(folder);
  expect([store.ownKey, (await loadRun(store.general, 'r')).account]).toEqual([String(key), 'u']);
  await expect(openStore(folder)).rejects.toMatchObject({ code: 'database-locked' });
  await store.close();
});
