import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Faults, type Fault, type FaultRule } from './faults.js';
import { readRequest, writeReply, type StandInReply, type StandInRequest } from './messages.js';

export interface StandIn {
  /** `http://127.0.0.1:<port>`. */
  readonly url: string;
  /** Every request received, in order. */
  readonly requests: StandInRequest[];
  fail(rule: FaultRule): Fault;
  close(): Promise<void>;
}

/** A live object, as the service holds it. */
export interface RemoteObject {
  /** The plugin's name for this kind of object: `contact`. */
  type: string;
  id: string;
  data: unknown;
}

/** What a plugin's `/fake` export starts. */
export interface StandInService<Config = unknown> extends StandIn {
  /** The plugin's config for reaching this stand-in. */
  readonly config: Config;
  /** A copy of what the service holds now, whether or not its look-ups show it yet. */
  objects(): RemoteObject[];
}

/** Serves `handle` on loopback, on a port that the system chooses. */
export async function startStandIn(
  handle: (request: StandInRequest) => StandInReply | Promise<StandInReply>,
): Promise<StandIn> {
  const requests: StandInRequest[] = [];
  const faults = new Faults();

  async function serve(message: IncomingMessage, response: ServerResponse) {
    const request = await readRequest(message);
    requests.push(request);
    let outcome = await faults.fire('before', request);
    if (!outcome) {
      const reply = await handle(request);
      outcome = (await faults.fire('after', request)) ?? reply;
    }
    if (outcome === 'reset') message.socket.resetAndDestroy();
    else if (outcome !== 'hang') writeReply(response, outcome);
  }

  const server = createServer({ keepAliveTimeout: 60_000 }, (message, response) => {
    serve(message, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else writeReply(response, { status: 500, text: `The stand-in threw: ${String(error)}` });
    });
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    fail: (rule) => faults.add(rule),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
