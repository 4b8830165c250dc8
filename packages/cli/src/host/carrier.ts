import type { Dispatcher } from '@provisio/engine';

type Worker = Parameters<Dispatcher['start']>[0]['worker'];

/** A run that is due later than this is left to `carry`. */
const LONGEST_TIMER_MS = 2_000;

/**
 * Keeps a one-shot command's worker to that command's runs. A plain worker would claim a share of
 * the whole fleet's queue, only to drop it a moment later.
 */
export class Carrier {
  private worker: Worker;
  private readonly taken = new Set<string>();

  /** False when the command only submits. */
  get works(): boolean {
    return this.worker !== undefined;
  }

  /** Takes the run if it is due and no other worker has it. */
  carry(run: string): void {
    if (!this.taken.has(run)) this.take(run);
  }

  /** The dispatcher to start the engine with. The host's own still hears of every run. */
  beside(fleet: Dispatcher | undefined): Dispatcher {
    return {
      // No run is ever so overdue that the worker would pick it up unasked.
      graceMs: Date.now(),
      start: async ({ worker, log }) => {
        this.worker = worker;
        await fleet?.start({ worker: undefined, log });
      },
      offer: async (offer) => {
        if (offer.delayMs < LONGEST_TIMER_MS)
          setTimeout(() => this.take(offer.run), offer.delayMs).unref();
        await fleet?.offer(offer);
      },
      close: async () => {
        this.worker = undefined;
        await fleet?.close();
      },
    };
  }

  private take(run: string): void {
    if (!this.worker) return;
    this.taken.add(run);
    // After a failure, whoever waits for the run asks again.
    const release = () => this.taken.delete(run);
    this.worker.take(run).then(release, release);
  }
}
