import type { Logger } from '@provisio/core';

/** A run that is, or will be, due. */
export interface Offer {
  run: string;
  /** Only a worker that has all of these can take it. */
  providers: readonly string[];
  /** It should give way to runs that are not. */
  bulk: boolean;
  delayMs: number;
}

export interface DispatchTarget {
  providers: readonly string[];
  concurrency: number;
  /**
   * Claims the run in PostgreSQL and carries it on. Resolves when the worker has let go of it, and at
   * once when it is not there to be claimed, so an offer may be repeated. `full` asks for that.
   */
  take(run: string): Promise<'done' | 'full'>;
}

/**
 * Hands out runs across a fleet. It holds no truth: the journal and the fencing stay in PostgreSQL,
 * where workers still pick up any run that is overdue by `graceMs` or whose lease has run out.
 */
export interface Dispatcher {
  readonly graceMs: number;
  /** `worker` is undefined on a host that only submits. */
  start(context: { worker: DispatchTarget | undefined; log: Logger }): Promise<void>;
  offer(offer: Offer): Promise<void>;
  /** Called after the worker has let go of its runs. */
  close(): Promise<void>;
}
