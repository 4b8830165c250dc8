// The Reseller API's batch endpoint: HTTP requests as the parts of one multipart/mixed body.
import { STATUS_CODES } from 'node:http';
import type { StandInReply, StandInRequest } from '@provisio/stand-in';
import { errorReply, invalid } from './api-error.js';
import type { Holdings } from './holdings.js';

const PART =
  /^\r\ncontent-type: application\/http\r\n(?:.+\r\n)*\r\n(\w+) (\/[^?\s]*)\??(\S*)(?: HTTP\/1\.1)?\r\n((?:.+\r\n)*)\r\n([^]*)$/i;

/** The requests within a batch. Each has the outer request's credentials. */
export function requestsIn({ headers, text }: StandInRequest): StandInRequest[] {
  const [, boundary] =
    /^multipart\/mixed; ?boundary="?([^"]+)"?$/.exec(headers['content-type'] ?? '') ?? [];
  const parts = text.split(`--${boundary}`).slice(1);
  if (!boundary || !parts.pop()?.startsWith('--')) throw invalid('Expected multipart/mixed');
  return parts.map((part) => {
    const [, method, path = '', query, own = '', body = ''] = PART.exec(part) ?? [];
    if (!method) throw invalid('A part of the batch is no HTTP request');
    const [, type] = /^content-type: (.+)$/im.exec(own) ?? [];
    return {
      method,
      path,
      query: new URLSearchParams(query),
      headers: { authorization: headers.authorization, 'content-type': type },
      text: body,
      json: body.trim() === '' ? undefined : JSON.parse(body),
    };
  });
}

/** Carries out all of the requests or none, as Google does for a transfer. */
export async function serveBatch(
  holdings: Holdings,
  requests: StandInRequest[],
  serve: (request: StandInRequest) => Promise<StandInReply>,
): Promise<StandInReply> {
  const before = [...holdings.subscriptions].map((held) => ({
    held,
    copy: { soldBy: undefined, ...held },
  }));
  let replies: StandInReply[] = [];
  for (const request of requests) {
    const reply = await serve(request);
    if (reply.status < 300) {
      replies.push(reply);
      continue;
    }
    holdings.subscriptions.clear();
    for (const { held, copy } of before) holdings.subscriptions.add(Object.assign(held, copy));
    replies = requests.map(() =>
      reply.json ? reply : errorReply(reply.status, 'notFound', 'Not Found'),
    );
    break;
  }

  const boundary = `batch_${holdings.nextId()}`;
  const parts = replies.map(({ status, json }) => [
    `--${boundary}`,
    'Content-Type: application/http',
    '',
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    ...(json ? ['Content-Type: application/json; charset=UTF-8'] : []),
    '',
    json ? JSON.stringify(json, null, 2) : '',
  ]);
  return {
    status: 200,
    headers: { 'content-type': `multipart/mixed; boundary=${boundary}` },
    text: [...parts.flat(), `--${boundary}--`, ''].join('\r\n'),
  };
}
