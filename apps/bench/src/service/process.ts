// The service that every contestant calls. It is not idempotent: each POST is an effect.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { answerParent } from '../processes/child.js';
import type { Body } from '../workload.js';

export interface Tally {
  /** By type of object. */
  effects: Record<string, number>;
  /** Effects that made an object whose type and name were there already. */
  repeats: number;
}

const objects = new Map<string, string>();
const firstLookUps = new Map<string, number>();
let tally: Tally = { effects: {}, repeats: 0 };
let lastId = 0;
let withholding: { left: number; done(): void } | undefined;

function reply(response: ServerResponse, status: number, json: string): void {
  const headers = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(json) };
  response.writeHead(status, headers).end(json);
}

function create(path: string, body: Body, response: ServerResponse): void {
  const type = path.slice(1);
  const place = `${type}/${body.name}`;
  const json = JSON.stringify({ ...body, id: String(++lastId) });
  tally.effects[type] = (tally.effects[type] ?? 0) + 1;
  if (objects.has(place)) tally.repeats += 1;
  objects.set(place, json);
  if (!withholding?.left) return reply(response, 201, json);
  if (--withholding.left === 0) withholding.done();
}

function lookUp(path: string, response: ServerResponse): void {
  const { pathname, searchParams } = new URL(path, 'http://127.0.0.1');
  const name = searchParams.get('name') ?? '';
  if (!firstLookUps.has(name)) firstLookUps.set(name, Date.now());
  reply(response, 200, `[${objects.get(`${pathname.slice(1)}/${name}`) ?? ''}]`);
}

const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
  const { method, url = '' } = request;
  if (method === 'GET') return lookUp(url, response);
  if (method !== 'POST') return reply(response, 405, '{}');
  let text = '';
  request.setEncoding('utf8');
  request.on('data', (chunk: string) => (text += chunk));
  request.on('end', () => create(url, JSON.parse(text) as Body, response));
});

const api = {
  async listen() {
    await once(server.listen({ host: '127.0.0.1', port: 0, backlog: 4_096 }), 'listening');
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  },

  /** What was made since the last tally. It then forgets everything. */
  takeTally() {
    const taken = tally;
    tally = { effects: {}, repeats: 0 };
    objects.clear();
    firstLookUps.clear();
    return taken;
  },

  /** The next `count` POSTs take effect and are never answered. */
  withholdReplies(count: number) {
    withholding = { left: count, done() {} };
  },

  allWithheld: () =>
    new Promise<void>((resolve) => {
      if (withholding?.left) withholding.done = resolve;
      else resolve();
    }),

  /** When each name was first looked up, by this machine's clock. */
  firstLookUps: () => Object.fromEntries(firstLookUps),
};

export type ServiceApi = typeof api;

answerParent(api);
