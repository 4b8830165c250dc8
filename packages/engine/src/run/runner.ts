import { isFinal, type RestingStatus } from '../journal/events.js';
import type { StepProgress } from '../journal/progress.js';
import { whatNext } from '../journal/what-next.js';
import { codeOf } from '../problem.js';
import { perform } from '../execute/perform.js';
import { LeaseLost } from '../execute/failure.js';
import type { ActiveRun } from './active-run.js';
import { leaveToDelete, readMessage } from './messages.js';
import { openRun } from './open-run.js';
import { advanceStage, finish, park } from './stages.js';

/** How a run left this worker. */
export type Departure =
  | { is: 'rested'; status: RestingStatus; wakeAt?: number }
  /** It is still running, and is due again at this time. */
  | { is: 'parked'; wakeAt: number }
  | { is: 'lost' };

const DECLINED_FOR_MS = 3_000;

/** The thin loop around `whatNext`: carries one run on until it needs no worker. */
export class Runner {
  private readonly busy = new Set<StepProgress>();
  private readonly putOff = new Map<StepProgress, number>();

  constructor(private readonly run: ActiveRun) {}

  /** Never rejects. */
  async carryOn(): Promise<Departure> {
    const { run } = this;
    try {
      const departure = await this.loop(await openRun(run)).catch((error: unknown) => {
        // A provider that a later stage needs may fail to load. Anything else is not understood.
        if (this.busy.size > 0 || codeOf(error) === 'internal') throw run.writer.lose(error);
        throw error;
      });
      return await this.depart(departure);
    } catch (error) {
      if (!run.writer.isLost && codeOf(error) !== 'database') {
        return this.depart(this.decline(error)).catch(() => ({ is: 'lost' }));
      }
      run.writer.lose(error instanceof LeaseLost ? undefined : error);
      while (this.busy.size > 0) await this.changed();
      return { is: 'lost' };
    }
  }

  private async loop(accountStatus: string): Promise<Departure> {
    const { run } = this;
    const { clock } = run.services;
    for (;;) {
      if (run.writer.isLost) throw new LeaseLost();
      if (run.progress.began && run.writer.read < run.inbox.length) {
        await readMessage(run);
        continue;
      }
      const next = whatNext(run.progress, { busy: this.busy, putOff: this.putOff }, clock.now());
      switch (next.do) {
        case 'start':
          if (!run.isStopping) for (const step of next.steps) void this.start(step);
          else if (this.busy.size > 0) await this.changed();
          else return this.park('running', clock.now());
          break;
        case 'await-calls':
          await this.changed(next.until);
          break;
        case 'end-stage':
          if (await advanceStage(run, accountStatus)) break;
          return this.end(run.progress.failure ? 'rolled-back' : 'succeeded', accountStatus);
        case 'hand-over':
          if (next.steps.length === 0) return this.end('superseded', accountStatus);
          for (const step of next.steps) leaveToDelete(run, step);
          break;
        case 'rest':
          return this.park(next.status, next.until);
      }
    }
  }

  private async start(step: StepProgress): Promise<void> {
    this.busy.add(step);
    this.putOff.delete(step);
    try {
      const until = await perform(this.run, step);
      if (until !== undefined) this.putOff.set(step, until);
    } catch (error) {
      this.run.writer.lose(error);
    }
    this.busy.delete(step);
    this.run.wake();
  }

  private changed(until?: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel =
        until === undefined ? undefined : this.run.services.clock.schedule(until, resolve);
      this.run.wake = () => {
        cancel?.();
        resolve();
      };
    });
  }

  private end(status: RestingStatus, accountStatus: string): Departure {
    finish(this.run, status, accountStatus);
    return { is: 'rested', status };
  }

  private park(status: 'running' | RestingStatus, wakeAt: number | undefined): Departure {
    park(this.run, status, wakeAt);
    return status === 'running'
      ? { is: 'parked', wakeAt: wakeAt ?? 0 }
      : { is: 'rested', status, wakeAt };
  }

  /** Leaves the run for a worker that has the right plugins and keys. */
  private decline(error: unknown): Departure {
    const { run } = this;
    const { clock, logger } = run.services;
    const problem = run.vault.problemOf(error);
    if (run.progress.declined?.message !== problem.message) {
      logger.error(
        { account: run.account, run: run.id, error: problem.message },
        'This worker cannot carry the run on.',
      );
      run.note({ type: 'declined', problem });
    }
    run.writer.read = run.inbox.length;
    return this.park('running', clock.now() + DECLINED_FOR_MS * (0.5 + Math.random()));
  }

  private async depart(departure: Departure): Promise<Departure> {
    const { run } = this;
    const finished = departure.is === 'rested' && isFinal(departure.status);
    await run.writer.flush();
    const hasUnread = !finished && run.writer.read < run.inbox.length;
    return hasUnread ? { is: 'parked', wakeAt: 0 } : departure;
  }
}
