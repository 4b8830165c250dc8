// Google moves a customer's subscriptions only all at once, as the parts of one batch request.
import { randomUUID } from 'node:crypto';
import { HttpError, type Classify, type Method, type Outcome, type Reply } from '@provisio/core';
import { classifyByReason, readError } from './classify.js';
import type { Caller } from './management.js';

/** A call to the Reseller API. */
export interface Call {
  method: Method;
  path: string[];
  query: Record<string, string>;
  json?: object;
}

const API_PATH = '/apps/reseller/v1';

/** Gives the bodies of the replies. Throws as a single call would, with the first failure. */
export async function sendTogether({ http, config }: Caller, calls: Call[]): Promise<unknown[]> {
  const [only, ...others] = calls;
  if (only && others.length === 0) {
    return [
      (await http.request(only.method, only.path, { query: only.query, json: only.json })).body,
    ];
  }
  let parts: Reply[] = [];
  const classify: Classify = (reply) => {
    if (reply.status >= 300) return undefined;
    parts = readParts(reply);
    const [first, ...rest] = parts.filter(hasFailed);
    if (parts.length !== calls.length)
      return { outcome: 'unknown', message: 'its parts cannot be read.' };
    if (!first) return 'done';
    const message = `a part answered ${first.status}: ${readError(first.body).message}`;
    if (rest.length + 1 < parts.length) return { outcome: 'unknown', message };
    const isThrottled = classifyByReason(config)({ ...reply, ...first }) !== undefined;
    return isThrottled
      ? { outcome: 'try-later', retryAfterMs: config.throttleDelayMs, message }
      : { outcome: outcomeOf(first.status), message };
  };

  const boundary = randomUUID();
  const root = config.resellerUrl.replace(new RegExp(`${API_PATH}/?$`), '');
  try {
    await http.at(root).post('batch', {
      headers: { 'content-type': `multipart/mixed; boundary=${boundary}` },
      text: [
        ...calls.flatMap((call) => [`--${boundary}`, ...linesOf(call)]),
        `--${boundary}--`,
        '',
      ].join('\r\n'),
      replyAs: 'text',
      classify,
    });
  } catch (error) {
    const failed = parts.find(hasFailed);
    if (!failed || !(error instanceof HttpError)) throw error;
    throw new HttpError(error.code, error.message, { ...failed, retryAfterMs: error.retryAfterMs });
  }
  return parts.map(({ body }) => body);
}

const hasFailed = ({ status }: Reply) => status >= 300;

function outcomeOf(status: number): Outcome {
  if (status === 404) return 'gone';
  if (status === 429) return 'try-later';
  return status < 500 ? 'refused' : 'unknown';
}

function linesOf({ method, path, query, json }: Call): string[] {
  const url = `${API_PATH}/${path.map(encodeURIComponent).join('/')}?${new URLSearchParams(query)}`;
  const content = json ? ['Content-Type: application/json', '', JSON.stringify(json)] : ['', ''];
  return ['Content-Type: application/http', '', `${method} ${url} HTTP/1.1`, ...content];
}

function readParts({ headers, body }: Reply<string>): Reply[] {
  const [, boundary] = /boundary="?([^";\s]+)/.exec(headers['content-type'] ?? '') ?? [];
  return body.split(`--${boundary}`).flatMap((part) => {
    const [, status, rest = ''] = /^HTTP\/[\d.]+ (\d{3})([^]*)/m.exec(part) ?? [];
    const [, content = ''] = /\r?\n\r?\n\s*(\{[^]*\})\s*$/.exec(rest) ?? [];
    return status
      ? { status: Number(status), headers: {}, body: content ? JSON.parse(content) : undefined }
      : [];
  });
}
