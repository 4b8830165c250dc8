import { advanceQueues, overdueRuns } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { DatabaseClock } from '../clock.js';
import { messageOf } from '../problem.js';
import { Services } from '../services.js';
import type { Offer } from '../config/dispatcher.js';
import { Hints } from '../hints.js';

/** Later wake-ups are left to polling, so that a waiting run holds no memory. */
const TIMED_WITHIN_MS = 2_000;

type Announced = Pick<Offer, 'providers' | 'bulk'> & { id: string };

/** Lets workers know of runs that are due. It only makes them prompt: the database is what counts. */
@injectable()
export class Scheduler {
  /** Set by this process's worker. */
  claimSoon: (() => void) | undefined;
  private readonly timers = new Set<() => void>();
  private readonly pending = new Set<Promise<unknown>>();
  private isDispatcherFailing = false;

  constructor(
    @inject(Services) private readonly services: Services,
    @inject(Hints) private readonly hints: Hints,
  ) {}

  announce({ id, providers, bulk }: Announced, wakeAt = 0): void {
    const { settings, clock } = this.services;
    const delayMs = Math.max(0, Math.ceil(wakeAt - clock.now()));
    if (settings.dispatcher) {
      const offer = { run: id, providers, bulk, delayMs };
      // A dispatcher knows only real time, and a host's clock may run at any pace.
      if (delayMs === 0 || clock instanceof DatabaseClock) this.offer(offer);
      else this.at(wakeAt, () => this.offer({ ...offer, delayMs: 0 }));
    } else if (delayMs === 0) {
      this.claimSoon?.();
      this.hints.send('work');
    } else if (delayMs < TIMED_WITHIN_MS && this.claimSoon) {
      this.at(wakeAt, () => this.claimSoon?.());
    }
  }

  /** Offers what the dispatcher has lost or was never told of, and what dead workers have left. */
  async offerOverdue(providers: string[], lateByMs: number): Promise<void> {
    const runs = await overdueRuns(this.services.store.urgent, providers, lateByMs);
    for (const { id, ...run } of runs) this.offer({ ...run, run: id, delayMs: 0, overdue: true });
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
    const drain = async () => {
      while (this.pending.size > 0) await Promise.all(this.pending);
      await this.hints.flush();
    };
    await Promise.race([drain(), patience]);
  }

  private at(time: number, callback: () => void): void {
    const cancel = this.services.clock.schedule(time, () => {
      this.timers.delete(cancel);
      callback();
    });
    this.timers.add(cancel);
  }

  private offer(offer: Offer): void {
    const { settings, logger } = this.services;
    const send = async () => {
      try {
        await settings.dispatcher?.offer(offer);
        this.isDispatcherFailing = false;
      } catch (error) {
        if (this.isDispatcherFailing) return;
        this.isDispatcherFailing = true;
        const message = 'The dispatcher is failing. Until it is back, runs are picked up late.';
        logger.error({ run: offer.run, error: messageOf(error) }, message);
      }
    };
    this.track(send());
  }

  private track(work: Promise<unknown>): void {
    this.pending.add(work);
    void work.finally(() => this.pending.delete(work));
  }
}
