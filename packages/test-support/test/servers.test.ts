import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import postgres from 'postgres';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createDatabase, debianServer, eventually, startPostgres } from '../src/index.js';

async function query(url, statement) {
  const sql = postgres(url, { max: 1 });
  const rows = await sql.unsafe(statement).finally(() => sql.end());
  return Object.values(rows[0] ?? {})[0];
}

it('keeps commits over a crash and a restart, with fsync on', async () => {
  const { url, restart, stop } = await startPostgres();
  onTestFinished(stop);
  const startedAt = await query(url, 'select pg_postmaster_start_time()');
  await query(url, 'create table kept as select 7');
  await restart('immediate');
  await restart('fast');
  expect(await query(url, 'select pg_postmaster_start_time()')).not.toEqual(startedAt);
  expect(await query(url, 'select * from kept')).toBe(7);
  expect(await query(url, 'show fsync')).toBe('on');
});

it('leaves no server behind when its process is killed', async () => {
  const script = `import { startPostgres } from '@provisio/test-support';
    console.log((await startPostgres({ fsync: false })).url);`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', script]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const [url] = await once(child.stdout, 'data');
  const data = await query(String(url).trim(), 'show data_directory');
  expect(existsSync(data)).toBe(true);
  child.kill('SIGKILL');
  await eventually(() => !existsSync(data));
});

it('gives each test a database of its own', async () => {
  const [one, other] = await Promise.all([createDatabase(), createDatabase()]);
  onTestFinished(other.drop);
  await query(one.url, 'create table mine ()');
  expect(await query(other.url, `select to_regclass('mine')`)).toBeNull();
  await one.drop();
  await expect(query(one.url, 'select 1')).rejects.toThrow('does not exist');
});

it('skips visibly for a missing server, unless servers are required', () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => {
    write.mockRestore();
    vi.unstubAllEnvs();
  });
  expect(debianServer('sh')).toMatch(/\/sh$/);
  vi.stubEnv('PROVISIO_REQUIRE_SERVERS', '');
  expect(debianServer('no-such-server')).toBeUndefined();
  expect(write).toHaveBeenCalledWith(expect.stringContaining('no-such-server'));
  vi.stubEnv('PROVISIO_REQUIRE_SERVERS', '1');
  expect(() => debianServer('no-such-server')).toThrow('no-such-server is not installed');
});
