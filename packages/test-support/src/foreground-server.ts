import { spawn } from 'node:child_process';

export interface ForegroundServer {
  command: string[];
  env?: Record<string, string>;
  /** What the server prints once it holds its ports, which proves that they are its own. */
  ready: RegExp;
}

// The shell leads a process group of its own, and ends it when its input closes, as it does if we die.
const WATCHDOG = 'exec 3<&0; (read -r line <&3; kill -KILL 0) & "$@"; kill -KILL 0';
const BIND_ATTEMPTS = 5;
const PORT_TAKEN = /address already in use|eaddrinuse|already a epmd running|already in use/i;

/** Starts a server that cannot outlive this process, and resolves with the way to stop it. */
export function startForeground({ command, env, ready }: ForegroundServer) {
  const shell = spawn('sh', ['-c', WATCHDOG, 'sh', ...command], {
    detached: true,
    env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8', ...env },
  });
  const closed = new Promise((resolve) => shell.once('close', resolve));
  const stop = async () => {
    shell.stdin.destroy();
    await closed;
  };
  return new Promise<typeof stop>((resolve, reject) => {
    let log = '';
    let isReady = false;
    const readLog = (chunk: Buffer) => {
      if (isReady) return;
      log += chunk.toString();
      isReady = ready.test(log);
      if (isReady) resolve(stop);
    };
    shell.stdout.on('data', readLog);
    shell.stderr.on('data', readLog);
    shell.once('error', reject);
    shell.once('close', () => reject(new Error(`${command[0]} did not start:\n${log}`)));
  });
}

/** Calls `start`, which picks free ports, again when another process got to one first. */
export async function onFreePorts<Server>(start: () => Promise<Server>): Promise<Server> {
  for (let attempt = 1; ; attempt += 1) {
    try {
      return await start();
    } catch (error) {
      if (attempt === BIND_ATTEMPTS || !PORT_TAKEN.test(String(error))) throw error;
    }
  }
}
