import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { debianServer } from './debian.js';
import { onFreePorts, startForeground } from './foreground-server.js';
import { freePort } from './ports.js';

export interface Redis {
  readonly url: string;
  readonly port: number;
  /** Runs a command such as `FLUSHALL`, and resolves with the reply as text. */
  command(...words: string[]): Promise<string>;
  /** Kills it. It keeps nothing on disk. */
  stop(): Promise<void>;
  /** Comes back empty, on the same port. */
  startAgain(): Promise<void>;
}

/** For `describe.skipIf`: whether redis-server is installed. */
export function hasRedis(): boolean {
  return ['redis-server', 'redis-cli'].every(debianServer);
}

function launch(port: number) {
  const settings = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--hz', '100'];
  return startForeground({
    command: [debianServer('redis-server') ?? 'redis-server', ...settings],
    ready: /Ready to accept connections/,
  });
}

/** Debian's Redis on loopback. */
export function startRedis(): Promise<Redis> {
  return onFreePorts(async () => {
    const port = await freePort();
    let stop = await launch(port);
    return {
      url: `redis://127.0.0.1:${port}`,
      port,
      async command(...words) {
        const address = ['-h', '127.0.0.1', '-p', String(port)];
        return (await promisify(execFile)('redis-cli', [...address, ...words])).stdout.trim();
      },
      stop: () => stop(),
      async startAgain() {
        stop = await onFreePorts(() => launch(port));
      },
    };
  });
}
