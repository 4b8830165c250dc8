import { StepError, type Http, type RequestOptions } from '@provisio/core';
import type { FaultProxy } from './proxy.js';

/** Why a base URL must not be called, if it does not lead to the proxy. It may be a live service. */
export function whyAstray(baseUrl: string, proxy: FaultProxy): string | undefined {
  const origin = URL.canParse(baseUrl) ? new URL(baseUrl).origin : 'an address that is no URL';
  if (origin === proxy.url) return undefined;
  return `The plugin would call ${origin}, which is not the test service. Give a config in which every base URL starts with service.url.`;
}

/** The client, kept to the proxy, and quick to time out on the one call that the proxy will hang. */
export function proxiedHttp(http: Http, proxy: FaultProxy): Http {
  const timed = <Options extends RequestOptions>(options?: Options) =>
    ({
      ...options,
      get timeoutMs() {
        return proxy.timeoutForNextCall() ?? options?.timeoutMs;
      },
    }) as Options;
  return {
    get: (path, options) => http.get(path, timed(options)),
    post: (path, options) => http.post(path, timed(options)),
    put: (path, options) => http.put(path, timed(options)),
    patch: (path, options) => http.patch(path, timed(options)),
    delete: (path, options) => http.delete(path, timed(options)),
    lookUp: (path, options) => http.lookUp(path, timed(options)),
    request: (method, path, options) => http.request(method, path, timed(options)),
    paginate: (path, options) => http.paginate(path, timed(options)),
    at(baseUrl) {
      const astray = whyAstray(baseUrl, proxy);
      if (astray) throw new StepError('refused', astray);
      return proxiedHttp(http.at(baseUrl), proxy);
    },
  };
}
