import { setTimeout as sleep } from 'node:timers/promises';
import { StepError, type Http, type RequestOptions } from '@provisio/core';
import type { FaultProxy } from './proxy.js';

/** On a busy machine a call may time out before it leaves, and is then given longer. */
const TIMEOUTS_MS = [10, 50, 250];
/** The proxy shares our event loop, and has read whatever was sent within this many turns of it. */
const TURNS_TO_ARRIVE = 4;

/** Why a base URL must not be called, if it does not lead to the proxy. It may be a live service. */
export function whyAstray(baseUrl: string, proxy: FaultProxy): string | undefined {
  const origin = URL.canParse(baseUrl) ? new URL(baseUrl).origin : 'an address that is no URL';
  if (origin === proxy.url) return undefined;
  return `The plugin would call ${origin}, which is not the test service. Give a config in which every base URL starts with service.url.`;
}

/** The client, kept to the proxy, and quick to time out on the one call that the proxy will hang. */
export function proxiedHttp(http: Http, proxy: FaultProxy): Http {
  async function timed<Options extends RequestOptions, Result>(
    options: Options | undefined,
    send: (options: Options | undefined) => Promise<Result>,
  ): Promise<Result> {
    proxy.speaker = { ...proxy.speaker, readOnly: options?.readOnly };
    for (const timeoutMs of proxy.hangsNextCall() ? TIMEOUTS_MS : []) {
      try {
        return await send({ ...options, timeoutMs } as Options);
      } catch (error) {
        for (let turn = 0; turn < TURNS_TO_ARRIVE && proxy.hangsNextCall(); turn += 1)
          await sleep(1);
        if (!proxy.hangsNextCall()) throw error;
      }
    }
    return send(options);
  }

  return {
    get: (path, options) => timed(options, (given) => http.get(path, given)),
    post: (path, options) => timed(options, (given) => http.post(path, given)),
    put: (path, options) => timed(options, (given) => http.put(path, given)),
    patch: (path, options) => timed(options, (given) => http.patch(path, given)),
    delete: (path, options) => timed(options, (given) => http.delete(path, given)),
    lookUp: (path, options) => timed(options, (given) => http.lookUp(path, given)),
    request: (method, path, options) =>
      timed(options, (given) => http.request(method, path, given)),
    async *paginate(path, options) {
      const { items, first } = await timed(options, async (given) => {
        const items = http.paginate(path, given)[Symbol.asyncIterator]();
        return { items, first: await items.next() };
      });
      if (first.done) return;
      yield first.value;
      yield* { [Symbol.asyncIterator]: () => items };
    },
    at(baseUrl) {
      const astray = whyAstray(baseUrl, proxy);
      if (astray) throw new StepError('refused', astray);
      return proxiedHttp(http.at(baseUrl), proxy);
    },
  };
}
