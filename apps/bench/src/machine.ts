import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { arch, availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { join } from 'node:path';
import postgres from 'postgres';

/** Through Node's look-up paths, since a package's `exports` may hide its package.json. */
function versionOf(name: string): string {
  const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
  if (!manifest) return 'of unknown version';
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
}

/** Hardware and versions. Throws unless the server makes every commit durable. */
export async function describeMachine(serverUrl: string): Promise<string> {
  const sql = postgres(serverUrl, { max: 1 });
  const [server] = await sql`
    select current_setting('server_version') as version, current_setting('fsync') as fsync,
      current_setting('synchronous_commit') as synchronous`.finally(() => sql.end());
  if (server?.fsync !== 'on' || server.synchronous !== 'on') {
    throw new Error('PostgreSQL must have fsync and synchronous_commit on.');
  }
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return [
    `${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}, ${type()} ${arch()}.`,
    `Load average at the start: ${loadavg()[0]?.toFixed(1)}.`,
    `Node ${process.versions.node}, PostgreSQL ${server.version} with fsync on,`,
    `Provisio ${versionOf('@provisio/engine')}, DBOS ${versionOf('@dbos-inc/dbos-sdk')},`,
    `got ${versionOf('got')}.`,
  ].join(' ');
}
