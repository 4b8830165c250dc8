import type { Logger } from '@provisio/core';

/** A run that is, or will be, due. */
export interface Offer {
  run: string;
  /** Only a worker that has all of these can take it. */
  providers: readonly string[];
  /** It should give way to runs that are not. */
  bulk: boolean;
  delayMs: number;
  /** It has been offered before, or should have been. This is repeated until the run is taken. */
  overdue?: boolean;
}

export interface DispatchTarget {
  providers: readonly string[];
  concurrency: number;
  /** Aborted when the worker begins to stop. Offers that still reach it are made again. */
  stopping: AbortSignal;
  /**
   * Waits for room, claims the run in PostgreSQL and carries it on. Resolves when the worker has let
   * go of the run or found nothing to claim, so an offer may be delivered twice. It never rejects.
   */
  take(offer: Offer): Promise<void>;
}

/**
 * Hands out runs across a fleet. It holds no truth: the journal and the fencing stay in PostgreSQL.
 * A run that is overdue is offered again, or claimed directly by a worker that is handed nothing.
 */
export interface Dispatcher {
  /** How late a run must be to count as overdue. */
  readonly graceMs: number;
  /** `worker` is undefined on a host that only submits. */
  start(context: { worker: DispatchTarget | undefined; log: Logger }): Promise<void>;
  offer(offer: Offer): Promise<void>;
  /** Called after the worker has let go of its runs. */
  close(): Promise<void>;
}
