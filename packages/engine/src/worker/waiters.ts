import { ProvisioError } from '@provisio/core';
import { loadRun, restingRuns, Store } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { noSuchRun, storedRunView, type Run } from '../journal/run-view.js';
import { Coalesced } from '../coalesced.js';
import { Hints } from '../hints.js';

interface Waiter {
  resolve(run: Run): void;
  reject(error: unknown): void;
}

const POLL_MS = 250;

/** Callers who are waiting for runs to rest, here or on any other worker. */
@injectable()
export class Waiters {
  /** Whether this process's worker holds the run, and so will say when it rests. */
  isHeldHere: (id: string) => boolean = () => false;
  readonly check = new Coalesced(() => this.poll());
  private readonly waiting = new Map<string, Set<Waiter>>();
  private readonly timer = setInterval(() => this.waiting.size > 0 && this.check.ask(), POLL_MS);
  private isClosed = false;

  constructor(
    @inject(Store) private readonly store: Store,
    @inject(Hints) hints: Hints,
  ) {
    hints.on('rested', this.check.ask);
  }

  /** Aborting only stops the waiting: the run goes on. */
  wait(id: string, signal?: AbortSignal): Promise<Run> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw closedBefore(id);
      signal?.throwIfAborted();
      const waiters = this.waiting.get(id) ?? new Set();
      const leave =
        <Value>(settle: (value: Value) => void) =>
        (value: Value) => {
          signal?.removeEventListener('abort', abort);
          if (waiters.delete(waiter) && waiters.size === 0) this.waiting.delete(id);
          settle(value);
        };
      const waiter = { resolve: leave(resolve), reject: leave(reject) };
      const abort = () => waiter.reject(signal?.reason);
      signal?.addEventListener('abort', abort);
      this.waiting.set(id, waiters.add(waiter));
    });
  }

  /** False when nobody here was waiting. */
  rested(id: string, view: () => Run): boolean {
    const waiters = this.waiting.get(id);
    for (const waiter of waiters ?? []) waiter.resolve(view());
    return waiters !== undefined;
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.timer);
    for (const [id, waiters] of this.waiting)
      for (const waiter of waiters) waiter.reject(closedBefore(id));
  }

  private async poll(): Promise<void> {
    const ids = [...this.waiting.keys()].filter((id) => !this.isHeldHere(id));
    if (ids.length === 0) return;
    const answer = async (id: string) => {
      // Whoever starts waiting during the read may have just woken the run.
      const waiters = [...(this.waiting.get(id) ?? [])];
      const row = waiters.length > 0 ? await loadRun(this.store.general, id) : undefined;
      if (row?.status === 'queued' || row?.status === 'running') return;
      for (const waiter of waiters) {
        if (row) waiter.resolve(storedRunView(row));
        else waiter.reject(noSuchRun(id));
      }
    };
    await Promise.all((await restingRuns(this.store.general, ids)).map(answer));
  }
}

function closedBefore(id: string): ProvisioError {
  return new ProvisioError(
    'closed',
    `Provisio was closed before run ${id} came to rest. The run is stored, and the next worker carries it on.`,
  );
}
