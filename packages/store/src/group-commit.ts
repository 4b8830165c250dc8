import { isPassing } from './connection/session.js';

interface Pending<Write, Result> {
  write: Write;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

const MOST_IN_A_BATCH = 512;
const FEWEST_TO_SPLIT = 32;
const MOST_UNDER_WAY = 3;
/** A batch this old is taken to be waiting for a lock, such as one of the host's transactions. */
const STUCK_MS = 250;

/**
 * Sends the writes that are ready as one statement. What arrives meanwhile forms the next batch,
 * so batches grow with the load and no write waits for a timer. An account's writes keep their order.
 */
export class GroupCommit<Write extends { account: string }, Result> {
  private queue: Pending<Write, Result>[] = [];
  private readonly busyAccounts = new Set<string>();
  private underWay = 0;
  private lastStartedAt = 0;
  private scheduled = false;
  private stuckCheck: NodeJS.Timeout | undefined;

  constructor(private readonly send: (writes: Write[]) => Promise<Result[]>) {}

  write(write: Write): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.queue.push({ write, resolve, reject });
      if (this.underWay === 0 || this.isStuck()) this.schedule();
    });
  }

  private isStuck(): boolean {
    return this.underWay < MOST_UNDER_WAY && performance.now() - this.lastStartedAt >= STUCK_MS;
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      // Runs that all wait for one batch would take turns with the database, each idle in turn.
      const { length } = this.queue;
      void this.flush(length < FEWEST_TO_SPLIT ? length : Math.ceil(length / 2));
    });
  }

  private async flush(most: number): Promise<void> {
    const batch = this.take(Math.min(most, MOST_IN_A_BATCH));
    if (batch.length === 0) return;
    this.underWay += 1;
    this.lastStartedAt = performance.now();
    clearTimeout(this.stuckCheck);
    this.stuckCheck = setTimeout(() => this.isStuck() && this.schedule(), STUCK_MS + 1).unref();
    const answer = await this.attempt(batch);
    this.underWay -= 1;
    for (const { write } of batch) this.busyAccounts.delete(write.account);
    if (this.queue.length === 0) return answer();
    // A statement costs as much as ten writes, so a few of them wait a turn for company.
    if (this.queue.length < batch.length / 2) {
      answer();
      return this.schedule();
    }
    // The database works on the next batch while this one's runs go on.
    void this.flush(this.queue.length);
    setImmediate(answer);
  }

  private take(most: number): Pending<Write, Result>[] {
    const batch: Pending<Write, Result>[] = [];
    this.queue = this.queue.filter((pending) => {
      const { account } = pending.write;
      if (batch.length === most || this.busyAccounts.has(account)) return true;
      this.busyAccounts.add(account);
      batch.push(pending);
      return false;
    });
    return batch;
  }

  /**
   * Resolves with the function that tells the writers. A refused batch is halved until the write at
   * fault stands alone.
   */
  private async attempt(batch: Pending<Write, Result>[]): Promise<() => void> {
    try {
      const results = await this.send(batch.map(({ write }) => write));
      return () => batch.forEach(({ resolve }, index) => resolve(results[index] as Result));
    } catch (error) {
      if (batch.length === 1 || isPassing(error))
        return () => batch.forEach(({ reject }) => reject(error));
      const half = batch.length >> 1;
      (await this.attempt(batch.slice(0, half)))();
      return this.attempt(batch.slice(half));
    }
  }
}
