import { once } from 'node:events';
import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { gunzipSync } from 'node:zlib';

export interface Message {
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export type Request = Message & { method: string; path: string };
export type Reply = Message & { status: number };

export async function readMessage(message: IncomingMessage): Promise<Message> {
  const chunks: Buffer[] = [];
  message.on('data', (chunk: Buffer) => chunks.push(chunk));
  await once(message, 'end');
  // These describe one connection, and not the message.
  const {
    host,
    connection,
    'keep-alive': kept,
    'transfer-encoding': coding,
    ...headers
  } = message.headers;
  return { headers, body: Buffer.concat(chunks) };
}

function longestListIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const own = Array.isArray(value) ? value.length : 0;
  return Object.values(value).reduce((most, each) => Math.max(most, longestListIn(each)), own);
}

/** The length of the longest list in it. */
export function rowsIn({ headers, body }: Reply): number {
  try {
    const plain = headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body;
    return longestListIn(JSON.parse(plain.toString()));
  } catch {
    return 0;
  }
}

/** The service behind the proxy. */
export class Upstream {
  private readonly transport: typeof http | typeof https;
  private readonly agent: http.Agent;

  constructor(readonly origin: string) {
    this.transport = origin.startsWith('https:') ? https : http;
    // Lets go of a connection before the least patient servers do.
    this.agent = new this.transport.Agent({ keepAlive: true, timeout: 1_000 });
  }

  async send({ method, path, headers, body }: Request): Promise<Reply> {
    const options = { method, path, headers, agent: this.agent };
    const message = await new Promise<IncomingMessage>((resolve, reject) => {
      this.transport.request(this.origin, options, resolve).on('error', reject).end(body);
    });
    return { status: message.statusCode ?? 0, ...(await readMessage(message)) };
  }

  close(): void {
    this.agent.destroy();
  }
}
