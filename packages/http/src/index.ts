import type { Http, HttpOptions } from '@provisio/core';
import { createHttpClient as createWithHooks } from './client.js';

/** One provider's connections and token. */
export interface HttpClient {
  /** What a plugin's method is handed as `http`. The signal aborts its calls. */
  session(options?: { signal?: AbortSignal }): Http;
  close(): void;
}

/** Nothing is loaded or connected until its first request. */
export const createHttpClient: (options: HttpOptions) => HttpClient = createWithHooks;
