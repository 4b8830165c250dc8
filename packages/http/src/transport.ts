import { Agent as HttpAgent, type ClientRequest } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { HttpError } from '@provisio/core';
import type { Got, Options, PlainResponse } from 'got';
import { nameOf, type Prepared } from './request.js';
import type { SessionHooks } from './session.js';

// When a kept socket closes before the reply, Deno sends the request again unasked, even a POST.
const RESENDS_ON_KEPT_SOCKETS = 'Deno' in globalThis;

// A socket that the server closes just as we reuse it turns a write into an unknown outcome. The
// least patient of the common servers close after 2 seconds, so we let go first.
const AGENT_OPTIONS = {
  keepAlive: !RESENDS_ON_KEPT_SOCKETS,
  timeout: 1_500,
  maxFreeSockets: 1_024,
};

export interface RawReply {
  status: number;
  headers: Record<string, string | undefined>;
  text: string;
}

export type Sender = Pick<Transport, 'send' | 'close'>;

/** Importing got takes some 0.2 s, which the first request would otherwise wait for. */
export function preloadGot(): void {
  // That request reports a failure.
  import('got').catch(() => {});
}

/** One request and its reply over kept connections. It knows whether a failed request had left. */
export class Transport {
  private readonly agent = {
    http: new HttpAgent(AGENT_OPTIONS),
    https: new HttpsAgent(AGENT_OPTIONS),
  };
  private got: Got | undefined;
  private loading: Promise<Got> | undefined;
  private closed = false;

  /** Rejects with what `guard` threw, or with a `try-later` or `unknown` HttpError. */
  async send(request: Prepared, hooks: SessionHooks, startedAt?: number): Promise<RawReply> {
    const got = this.got ?? (await (this.loading ??= this.load()));
    if (this.closed) throw failure(request, false, 'the client is closed');
    if (hooks.signal?.aborted) throw failure(request, false, 'it was aborted');
    const spentMs = startedAt === undefined ? 0 : performance.now() - startedAt;
    return exchange(got, request, hooks, request.timeoutMs - spentMs);
  }

  close(): void {
    this.closed = true;
    this.agent.http.destroy();
    this.agent.https.destroy();
  }

  private async load(): Promise<Got> {
    const { got } = await import('got');
    // As a stream, got never retries, and a reply can be cut off as it grows.
    this.got = got.extend({
      agent: this.agent,
      followRedirect: false,
      throwHttpErrors: false,
      handlers: [(options, next) => next(withFewNativeOptions(options))],
    });
    return this.got;
  }
}

// got hands Node some 30 options, nearly all unset here, and Node copies them several times. That
// was about a fifth of a request's CPU time. This replaces a method that got does not document, so
// its version is pinned, and a test checks that Node gets these options alone.
function withFewNativeOptions(options: Options): Options {
  const { method, headers, agent, url } = options;
  const native = {
    method,
    headers,
    agent: (url as URL).protocol === 'https:' ? agent.https : agent.http,
  };
  return Object.assign(options, { createNativeRequestOptions: () => native });
}

function exchange(got: Got, request: Prepared, hooks: SessionHooks, leftMs: number) {
  return new Promise<RawReply>((resolve, reject) => {
    const { method, url, headers, maxReplyBytes } = request;
    // Without a body, got would wait for one to be written to the stream.
    const body = request.body ?? (method === 'GET' ? undefined : '');
    const stream = got(url, { isStream: true, method, headers, body });
    const chunks: Buffer[] = [];
    let size = 0;
    let sent = false;

    const release = () => {
      clearTimeout(timer);
      hooks.signal?.removeEventListener('abort', abort);
    };
    const stop = (error: unknown) => {
      release();
      stream.destroy();
      reject(error);
    };
    const fail = (reason: string, cause?: Error) =>
      stop(failure(request, sent, reason, { cause, status: stream.response?.statusCode }));
    const abort = () => fail('it was aborted');
    const timer = setTimeout(() => fail(`it timed out after ${request.timeoutMs} ms`), leftMs);
    hooks.signal?.addEventListener('abort', abort);

    stream.on('request', (outgoing: ClientRequest) => {
      beforeFirstByte(outgoing, () => {
        try {
          hooks.guard?.();
          sent = true;
        } catch (error) {
          stop(error);
        }
      });
    });
    stream.on('error', (error: NodeJS.ErrnoException) => {
      // got's error holds the request's headers and body, so only its words are kept.
      const { code } = error;
      const cause = Object.assign(new Error(error.message.trim() || code), { code });
      fail(
        code && !cause.message.includes(code) ? `${cause.message} (${code})` : cause.message,
        cause,
      );
    });
    stream.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > maxReplyBytes) fail(`the reply is larger than ${maxReplyBytes} bytes`);
      else chunks.push(chunk);
    });
    stream.on('end', () => {
      release();
      const response = stream.response as PlainResponse;
      const text = Buffer.concat(chunks).toString();
      resolve({ status: response.statusCode, headers: flatten(response.headers), text });
    });
  });
}

/** Calls back when the connection stands, in the same tick in which Node writes the request. */
function beforeFirstByte(outgoing: ClientRequest, callback: () => void): void {
  outgoing.once('socket', (socket) => {
    if (!socket.connecting) callback();
    else socket.prependOnceListener('encrypted' in socket ? 'secureConnect' : 'connect', callback);
  });
}

function flatten(headers: PlainResponse['headers']): RawReply['headers'] {
  const cookies = headers['set-cookie'];
  const flat = cookies ? { ...headers, 'set-cookie': cookies.join(', ') } : headers;
  return flat as RawReply['headers'];
}

function failure(
  request: Prepared,
  sent: boolean,
  reason: string,
  options?: { cause?: Error; status?: number },
): HttpError {
  return sent
    ? new HttpError('unknown', `${nameOf(request)} got no whole reply: ${reason}.`, options)
    : new HttpError('try-later', `${nameOf(request)} was not sent: ${reason}.`, options);
}
