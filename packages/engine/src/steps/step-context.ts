import { token, type Http, type Logger, type Purpose, type StepContext } from '@provisio/core';
import type { Resolvable } from '@provisio/core/internal';
import type { Transaction } from '@provisio/store/internal';
import type { InjectionToken } from 'tsyringe';
import type { HeldObject } from '../journal/holdings.js';
import { stepLogger } from '../observe/step-logger.js';
import type { LightSignal } from './light-signal.js';
import type { CallSite } from './method-call.js';

/** In a local action: the Drizzle transaction that also journals it. */
export const transactionToken = token<Transaction>('transaction');

/** What a method gets beyond its object's own key, input, state and needs. */
export interface CallExtras {
  callKey?: string;
  previous?: unknown;
  purpose?: Purpose;
  id?: string;
  transaction?: Transaction;
}

/** What a plugin's method is handed. Every field is its own, so that it can be spread. */
export class Context implements StepContext {
  declare readonly signal: AbortSignal;
  readonly #signal: LightSignal;
  readonly config: unknown;
  readonly input: unknown;
  readonly state: unknown;
  readonly needs: unknown;
  readonly key: string;
  readonly callKey: string;
  readonly previous: unknown;
  readonly purpose: Purpose | undefined;
  readonly id: string | undefined;
  readonly payload: unknown;
  readonly log: Logger;
  readonly resolve: StepContext['resolve'];

  static readonly #lazySignal: PropertyDescriptor = {
    enumerable: true,
    get(this: Context) {
      return this.#signal.real;
    },
  };

  constructor(
    readonly http: Http,
    signal: LightSignal,
    logger: Logger,
    { binding, vault, objects, signals, where }: CallSite,
    object: HeldObject,
    { callKey, previous, purpose, id, transaction }: CallExtras,
  ) {
    const { provider, waitFor } = binding;
    this.#signal = signal;
    this.config = provider.config;
    this.input = object.input;
    this.state = object.state;
    this.needs = objects.statesOf(object.needs);
    this.key = object.details.lateKey ?? object.details.markerKey ?? object.key;
    this.callKey = callKey ?? this.key;
    this.previous = previous;
    this.purpose = purpose;
    this.id = id;
    this.payload = waitFor && signals.get(waitFor.signal);
    this.log = stepLogger(logger, vault, where);
    this.resolve = <Value>(wanted: Resolvable<Value>): Value =>
      wanted === transactionToken && transaction
        ? (transaction as Value)
        : provider.container.resolve(wanted as InjectionToken<Value>);
    Object.defineProperty(this, 'signal', Context.#lazySignal);
  }
}
