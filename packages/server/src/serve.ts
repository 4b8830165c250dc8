import { getRequestListener } from '@hono/node-server';
import { ProvisioError } from '@provisio/core';
import type { Provisio } from '@provisio/engine';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createApp, type AppOptions } from './app.js';

export interface ServeOptions extends Omit<AppOptions, 'signal'> {
  /** `127.0.0.1` by default. */
  host?: string;
  /** 7400 by default. With 0 the system picks a free one. */
  port?: number;
}

export interface RunningServer {
  /** With no slash at the end. The console is here, and the API beneath it at `/v1`. */
  url: string;
  /** Answers the calls under way and stops listening. The engine stays open. */
  close(): Promise<void>;
}

const GRACE_MS = 5_000;

/** Runs the API and the console on a server of their own. */
export async function serve(provisio: Provisio, options: ServeOptions): Promise<RunningServer> {
  const closing = new AbortController();
  const app = createApp(provisio, { ...options, signal: closing.signal });
  // The process is the host's, so its global Request and Response are left alone.
  const server = createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  // To Node, an empty host means every interface.
  await listen(server, options.host || '127.0.0.1', options.port ?? 7400);

  const { address, family, port } = server.address() as AddressInfo;
  let closed: Promise<void> | undefined;
  return {
    url: `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`,
    close() {
      closing.abort();
      return (closed ??= drain(server));
    },
  };
}

async function listen(server: Server, host: string, port: number): Promise<void> {
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const why = code === 'EADDRINUSE' ? 'the port is in use. Choose another.' : message;
    throw new ProvisioError('invalid-config', `Cannot listen on ${host}:${port}: ${why}`, {
      cause,
    });
  }
}

async function drain(server: Server): Promise<void> {
  const sweep = setInterval(() => server.closeIdleConnections(), 10);
  const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
  await once(server.close(), 'close');
  clearInterval(sweep);
  clearTimeout(deadline);
}
