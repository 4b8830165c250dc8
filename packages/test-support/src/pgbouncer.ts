import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { debianServer } from './debian.js';
import { onFreePorts, startForeground } from './foreground-server.js';
import { freePort } from './ports.js';

export interface PgBouncer {
  /** The same database, through the pooler. */
  readonly url: string;
  close(): Promise<void>;
}

/** For `describe.skipIf`: whether pgbouncer is installed. */
export function hasPgBouncer(): boolean {
  return debianServer('pgbouncer') !== undefined;
}

/** Debian's PgBouncer on loopback, in transaction mode, with a few connections to one database. */
export function startPgBouncer(databaseUrl: string): Promise<PgBouncer> {
  return onFreePorts(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'provisio-pgbouncer-'));
    const removeFolder = () => rm(folder, { recursive: true, force: true });
    const url = new URL(databaseUrl);
    const port = await freePort();
    const password = url.password && `password='${decodeURIComponent(url.password)}'`;
    const lines = [
      '[databases]',
      `* = host=${url.hostname} port=${url.port || 5432} user=${url.username} ${password}`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = any',
      'pool_mode = transaction',
      'default_pool_size = 4',
      // So that a client which counts on keeping its connection fails at once.
      'server_round_robin = 1',
    ];
    // It refuses to run as root.
    if (process.getuid?.() === 0) lines.push('user = nobody');
    try {
      const file = join(folder, 'pgbouncer.ini');
      await writeFile(file, lines.join('\n'));
      await chmod(file, 0o600);
      const stop = await startForeground({
        command: [debianServer('pgbouncer') ?? 'pgbouncer', file],
        ready: /listening on 127\.0\.0\.1.*process up/s,
      });
      url.host = `127.0.0.1:${port}`;
      return { url: url.href, close: () => stop().then(removeFolder) };
    } catch (error) {
      await removeFolder();
      throw error;
    }
  });
}
