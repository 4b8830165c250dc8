import type { IncomingMessage, ServerResponse } from 'node:http';

export interface StandInRequest {
  method: string;
  /** As sent: still percent-encoded, without the query. */
  path: string;
  query: URLSearchParams;
  headers: Record<string, string | undefined>;
  text: string;
  /** The body as JSON, or undefined when it is none. */
  json: unknown;
}

export interface StandInReply {
  status: number;
  headers?: Record<string, string>;
  json?: unknown;
  /** Sent as it is, in place of `json`. */
  text?: string;
}

export async function readRequest(message: IncomingMessage): Promise<StandInRequest> {
  const chunks: Buffer[] = [];
  for await (const chunk of message) chunks.push(chunk as Buffer);
  const text = Buffer.concat(chunks).toString();
  const [path = '', ...query] = (message.url ?? '').split('?');
  return {
    method: message.method ?? '',
    path,
    query: new URLSearchParams(query.join('?')),
    headers: message.headers as StandInRequest['headers'],
    text,
    json: parseJson(text),
  };
}

function parseJson(text: string): unknown {
  try {
    return text === '' ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function writeReply(response: ServerResponse, reply: StandInReply): void {
  if (reply.json !== undefined) response.setHeader('content-type', 'application/json');
  response.writeHead(reply.status, reply.headers);
  response.end(reply.text ?? JSON.stringify(reply.json));
}
