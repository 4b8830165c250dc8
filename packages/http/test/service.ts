import { once } from 'node:events';
import { createServer } from 'node:http';
import { startStandIn } from '@provisio/stand-in';
import { onTestFinished } from 'vitest';
import { createHttpClient } from '../src/index.js';

export function clientFor(options) {
  const client = createHttpClient(options);
  onTestFinished(() => client.close());
  return client;
}

/** A stand-in that answers with `handle`, and a client for it. Both end with the test. */
export async function serve(handle = () => ({ status: 200, json: {} }), options = {}) {
  const service = await startStandIn(handle);
  onTestFinished(() => service.close());
  const client = clientFor({ baseUrl: service.url, ...options });
  return { service, client, http: client.session() };
}

/** For replies that a stand-in is too well-behaved to give. */
export async function serveRaw(listener, options = {}) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const client = clientFor({ baseUrl: `http://127.0.0.1:${server.address().port}`, ...options });
  return { server, client, http: client.session() };
}

export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('The call was expected to fail.')),
    (error) => error,
  );
