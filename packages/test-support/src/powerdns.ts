import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { debianServer } from './debian.js';
import { onFreePorts, startForeground } from './foreground-server.js';
import { freePort } from './ports.js';

const HOST = '127.0.0.1';
const SCHEMA = '/usr/share/pdns-backend-sqlite3/schema/schema.sqlite3.sql';

export interface PowerDns {
  /** The plugin's config for reaching it. */
  readonly config: { url: string; apiKey: string };
  readonly dns: { host: string; port: number };
  close(): Promise<void>;
}

/** For `describe.skipIf`: whether pdns-server, pdns-backend-sqlite3 and sqlite3 are installed. */
export function hasPowerDns(): boolean {
  return ['pdns_server', SCHEMA, 'sqlite3'].every(debianServer);
}

/** Debian's PowerDNS on loopback, with no zones. */
export function startPowerDns(): Promise<PowerDns> {
  return onFreePorts(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'provisio-pdns-'));
    const removeFolder = () => rm(folder, { recursive: true, force: true });
    const [dnsPort, apiPort, apiKey] = [await freePort(), await freePort(), randomUUID()];
    const database = join(folder, 'zones.db');
    const settings = {
      launch: 'gsqlite3',
      'gsqlite3-database': database,
      'gsqlite3-pragma-synchronous': 0,
      'local-address': HOST,
      'local-port': dnsPort,
      api: 'yes',
      'api-key': apiKey,
      webserver: 'yes',
      'webserver-address': HOST,
      'webserver-port': apiPort,
      'webserver-allow-from': HOST,
      'security-poll-suffix': '',
      'socket-dir': folder,
      'disable-syslog': 'yes',
    };
    try {
      await promisify(execFile)('sqlite3', [database, 'pragma synchronous=0', `.read ${SCHEMA}`]);
      const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
      await writeFile(join(folder, 'pdns.conf'), lines);
      const stop = await startForeground({
        command: [debianServer('pdns_server') ?? 'pdns_server', `--config-dir=${folder}`],
        ready: /Listening for HTTP requests.*ready to distribute questions/s,
      });
      return {
        config: { url: `http://${HOST}:${apiPort}`, apiKey },
        dns: { host: HOST, port: dnsPort },
        close: () => stop().then(removeFolder),
      };
    } catch (error) {
      await removeFolder();
      throw error;
    }
  });
}
