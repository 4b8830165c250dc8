import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, utimes, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ProvisioError } from '@provisio/core';

interface Holder {
  pid: number;
  host: string;
  command: string;
}

const HEARTBEAT_MS = 5_000;
const TRIES = 3;

/**
 * Two processes on one PGlite folder silently lose rows. Each announces itself with a file of its
 * own and then looks for others, so two can never both pass. Returns the function that unlocks.
 */
export async function lockFolder(folder: string): Promise<() => void> {
  const own = join(folder, `lock-${randomUUID()}`);
  const command = basename(process.argv[1] ?? process.title);
  const holder: Holder = { pid: process.pid, host: hostname(), command };

  for (let attempt = 1; ; attempt++) {
    writeFileSync(own, JSON.stringify(holder));
    const other = liveHolder(folder, own);
    if (!other) break;
    rmSync(own, { force: true });
    if (attempt === TRIES) {
      throw new ProvisioError(
        'database-locked',
        `The embedded database in ${folder} is held by process ${other.pid} (${other.command}) on ${other.host}. ` +
          'Stop that process, go through its HTTP API, or use a postgres:// URL, which processes can share. ' +
          `If that process is not Provisio, delete ${other.file}.`,
      );
    }
    await sleep(20 + Math.random() * 80);
  }

  const touch = () => utimes(own, new Date(), new Date(), () => {});
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(own, { force: true });
  };
}

function liveHolder(folder: string, own: string): (Holder & { file: string }) | undefined {
  for (const name of readdirSync(folder)) {
    const file = join(folder, name);
    if (!name.startsWith('lock-') || file === own) continue;
    let holder: Holder;
    let touchedAt: number;
    try {
      holder = JSON.parse(readFileSync(file, 'utf8')) as Holder;
      touchedAt = statSync(file).mtimeMs;
    } catch {
      // Gone, or still being written by a process that has yet to look, and will then see us.
      continue;
    }
    if (isAlive(holder, touchedAt)) return { ...holder, file };
    rmSync(file, { force: true });
  }
  return undefined;
}

function isAlive({ pid, host }: Holder, touchedAt: number): boolean {
  if (host !== hostname()) return Date.now() - touchedAt < 6 * HEARTBEAT_MS;
  // A restarted container gives its new process the old one's id.
  if (pid === process.pid) return touchedAt >= performance.timeOrigin;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
