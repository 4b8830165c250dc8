import { advanceQueues, type WokenRun } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { messageOf } from '../problem.js';
import { Services } from '../run/services.js';
import { Hints } from './hints.js';

/** Later wake-ups are left to polling, so that a waiting run holds no memory. */
const TIMED_WITHIN_MS = 2_000;

/** Lets workers know of runs that are due. It only makes them prompt: the database is what counts. */
@injectable()
export class Scheduler {
  /** Set by this process's worker. */
  claimSoon: (() => void) | undefined;
  private readonly timers = new Set<() => void>();
  private readonly pending = new Set<Promise<unknown>>();

  constructor(
    @inject(Services) private readonly services: Services,
    @inject(Hints) private readonly hints: Hints,
  ) {}

  announce({ id, providers, bulk }: WokenRun, wakeAt = 0): void {
    const { settings, clock, logger } = this.services;
    const delayMs = Math.max(0, Math.ceil(wakeAt - clock.now()));
    if (settings.dispatcher) {
      this.track(
        settings.dispatcher.offer({ run: id, providers, bulk, delayMs }).catch((error: unknown) => {
          logger.warn(
            { run: id, error: messageOf(error) },
            'The dispatcher failed; the run will be picked up late.',
          );
        }),
      );
    } else if (delayMs === 0) {
      this.claimSoon?.();
      this.hints.send('work');
    } else if (delayMs < TIMED_WITHIN_MS && this.claimSoon) {
      const cancel = clock.schedule(wakeAt, () => {
        this.timers.delete(cancel);
        this.claimSoon?.();
      });
      this.timers.add(cancel);
    }
  }

  /** Moves the account's queue on, or every account's. What fails here, the next sweep does. */
  advance(account?: string): Promise<void> {
    const advanced = advanceQueues(this.services.store.general, account).then(
      (woken) => woken.forEach((run) => this.announce(run)),
      () => {},
    );
    this.track(advanced);
    return advanced;
  }

  async close(): Promise<void> {
    for (const cancel of this.timers) cancel();
    const patience = new Promise((resolve) => setTimeout(resolve, 1_000).unref());
    await Promise.race([Promise.all(this.pending).then(() => this.hints.flush()), patience]);
  }

  private track(work: Promise<unknown>): void {
    this.pending.add(work);
    void work.finally(() => this.pending.delete(work));
  }
}
