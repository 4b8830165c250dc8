import type { Http } from './contract/http.js';
import type { Provider } from './contract/provider.js';

/** A container token that knows the type of what it stands for. */
export type Token<Value> = symbol & { readonly __value?: Value };

/** Anything that `resolve` takes. */
export type Resolvable<Value> = Token<Value> | string | (new (...parameters: never[]) => Value);

/** The same name gives the same token, in any copy of this package. */
export function token<Value>(name: string): Token<Value> {
  return Symbol.for(`provisio.token:${name}`);
}

/** The time that back-off, polling, settling and deadlines go by. Leases go by the database's. */
export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Calls back once `now()` has reached `time`. Returns a function that cancels the call. */
  schedule(time: number, callback: () => void): () => void;
}

type Log = (fields: Record<string, unknown>, message: string) => void;

/** Structured logging. A pino logger fits. */
export interface Logger {
  debug: Log;
  info: Log;
  warn: Log;
  error: Log;
}

/** What a host or a test can replace in the container, and what a provider class can inject. */
export const tokens = {
  clock: token<Clock>('clock'),
  logger: token<Logger>('logger'),
  /** Inside a provider: its checked config. */
  config: token<unknown>('config'),
  /** Replaces the named provider, whichever plugin would have built it. */
  provider: (name: string): Token<Provider> => token(`provider:${name}`),
  /** Replaces the `http` that the named provider's methods are handed. */
  http: (name: string): Token<Http> => token(`http:${name}`),
};
