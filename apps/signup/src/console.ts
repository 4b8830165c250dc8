import { randomBytes } from 'node:crypto';
import { bold, cyan, dim, type Terminal } from '@provisio/cli/internal';
import type { Provisio } from '@provisio/engine';
import { serve } from '@provisio/server';

/** Serves the console on loopback, and resolves once the process is told to stop. */
export async function serveConsole(provisio: Provisio, terminal: Terminal): Promise<void> {
  const token = randomBytes(24).toString('base64url');
  const { url, close } = await serve(provisio, { token, port: 0 });
  const stopped = new Promise((resolve) => {
    process.once('SIGINT', resolve).once('SIGTERM', resolve);
  });
  terminal.print(
    [bold('The console: '), cyan(`${url}/#token=${token}`)],
    [dim('Ctrl-C stops it.')],
  );
  await stopped;
  await close();
}
