import { token, type Http, type Logger, type Purpose, type StepContext } from '@provisio/core';
import type { Resolvable } from '@provisio/core/internal';
import type { Transaction } from '@provisio/store/internal';
import type { InjectionToken } from 'tsyringe';
import { stateOf, type ObjectRecord } from '../records/record.js';
import type { Records } from '../records/records.js';
import { stepLogger } from '../observe/step-logger.js';
import type { LightSignal } from './light-signal.js';
import type { CallSite } from './method-call.js';

/** In a local action: the Drizzle transaction that also journals it. */
export const transactionToken = token<Transaction>('transaction');

/** What a method is called on. */
export interface Subject {
  key: string;
  input: unknown;
  state: unknown;
  needs: Record<string, unknown>;
  callKey?: string;
  previous?: unknown;
  purpose?: Purpose;
  id?: string;
  transaction?: Transaction;
}

export function subjectOf(records: Records, record: ObjectRecord, callKey?: string): Subject {
  const { marker, key, input, needs } = record;
  return {
    key: marker?.key ?? key,
    input,
    state: stateOf(record),
    needs: records.statesOf(needs),
    callKey,
    purpose: undefined,
  };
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
    { binding, vault, signals, where }: CallSite,
    { key, input, state, needs, callKey, previous, purpose, id, transaction }: Subject,
  ) {
    const { provider, waitFor } = binding;
    this.#signal = signal;
    this.config = provider.config;
    this.input = input;
    this.state = state;
    this.needs = needs;
    this.key = key;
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
