import type { z } from 'zod';
import type { Logger, Resolvable } from '../tokens.js';
import type { Dependencies } from './dependency.js';
import type { Http, Unchecked } from './http.js';

export type Awaitable<Value> = Value | Promise<Value>;

/** What every method is handed. */
export interface StepContext<Config = Unchecked, Input = Unchecked, Needs = Unchecked> {
  http: Http;
  config: Config;
  input: Input;
  /** The states of the dependencies, by alias. */
  needs: Needs;
  /**
   * A short id (lower-case letters and digits) of this incarnation of the object: the same over
   * retries, crashes and updates, new after a delete or for a replacement. Use it as the ownership
   * marker and as a create's idempotency key.
   */
  key: string;
  /**
   * An idempotency key for this one change, the same over its retries. In a create it starts as `key`
   * and changes each time `find` has proved that an earlier send made nothing.
   */
  callKey: string;
  /** The payload of the signal that the step waited for. */
  payload: unknown;
  /** Aborted when the engine stops waiting for the method. `http` obeys it by itself. */
  signal: AbortSignal;
  log: Logger;
  resolve: <Value>(token: Resolvable<Value>) => Value;
}

/** Makes a step wait for `provisio.signal` before it starts. */
export interface WaitFor {
  signal: string;
  /** When this passes with no signal, the step fails. */
  deadlineMs?: number;
  payload?: z.ZodType;
}

/** What resources and actions have in common. */
export interface StepOptions<Input extends z.ZodType, Declared extends Dependencies> {
  description?: string;
  input: Input;
  needs?: Declared;
  /** Among steps that are ready together, higher starts first. 0 by default. */
  priority?: number;
  /** The longest that the service may take to apply and show a call. 5 seconds by default. */
  settleMs?: number;
  /** After an unknown outcome, sending again with the same key is safe for this long. */
  idempotent?: { forMs: number };
  /**
   * How a `not-yet` is polled. Every 5 seconds for an hour by default. With `maxEveryMs` it backs
   * off, to a quarter of the time spent so far but no more than that.
   */
  poll?: { everyMs?: number; maxEveryMs?: number; forMs?: number };
  waitFor?: WaitFor;
}
