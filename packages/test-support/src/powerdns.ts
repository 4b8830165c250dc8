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

const FAIL_RECORD_WRITES = `create trigger if not exists failing before insert on records
  begin select raise(fail, 'The disk is full.'); end`;

export interface PowerDns {
  /** The plugin's config for reaching it. */
  readonly config: { url: string; apiKey: string };
  readonly dns: { host: string; port: number };
  /** While set, the database refuses new records, as when its disk is full. */
  failRecordWrites(failing: boolean): Promise<void>;
  close(): Promise<void>;
}

/** For `describe.skipIf`: whether pdns-server, pdns-backend-sqlite3 and sqlite3 are installed. */
export function hasPowerDns(): boolean {
  return ['pdns_server', SCHEMA, 'sqlite3'].every(debianServer);
}

/** Debian's PowerDNS on loopback, with no zones. */
export function startPowerDns(options: { defaultSoaContent?: string } = {}): Promise<PowerDns> {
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
      ...(options.defaultSoaContent && { 'default-soa-content': options.defaultSoaContent }),
    };
    const sqlite = (...commands: string[]) =>
      promisify(execFile)('sqlite3', [
        database,
        '.timeout 5000',
        'pragma synchronous=0',
        ...commands,
      ]);
    try {
      await sqlite(`.read ${SCHEMA}`);
      const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
      await writeFile(join(folder, 'pdns.conf'), lines);
      const stop = await startForeground({
        command: [debianServer('pdns_server') ?? 'pdns_server', `--config-dir=${folder}`],
        ready: /Listening for HTTP requests.*ready to distribute questions/s,
      });
      return {
        config: { url: `http://${HOST}:${apiPort}`, apiKey },
        dns: { host: HOST, port: dnsPort },
        async failRecordWrites(failing) {
          await sqlite(failing ? FAIL_RECORD_WRITES : 'drop trigger if exists failing');
        },
        close: () => stop().then(removeFolder),
      };
    } catch (error) {
      await removeFolder();
      throw error;
    }
  });
}
