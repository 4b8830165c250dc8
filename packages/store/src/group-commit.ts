import { isPassing } from './connection/session.js';

interface Pending<Write, Result> {
  write: Write;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

const MOST_IN_A_BATCH = 512;
const MOST_UNDER_WAY = 3;
/** A batch this old is taken to be waiting for a lock, such as one of the host's transactions. */
const STUCK_MS = 250;

/**
 * Sends all the writes that are ready as one statement. What arrives meanwhile forms the next batch,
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
      void this.flush();
    });
  }

  private async flush(): Promise<void> {
    const batch = this.take();
    if (batch.length === 0) return;
    this.underWay += 1;
    this.lastStartedAt = performance.now();
    clearTimeout(this.stuckCheck);
    this.stuckCheck = setTimeout(() => this.isStuck() && this.schedule(), STUCK_MS + 1).unref();
    await this.settle(batch);
    this.underWay -= 1;
    for (const { write } of batch) this.busyAccounts.delete(write.account);
    if (this.queue.length > 0) this.schedule();
  }

  private take(): Pending<Write, Result>[] {
    const batch: Pending<Write, Result>[] = [];
    this.queue = this.queue.filter((pending) => {
      const { account } = pending.write;
      if (batch.length === MOST_IN_A_BATCH || this.busyAccounts.has(account)) return true;
      this.busyAccounts.add(account);
      batch.push(pending);
      return false;
    });
    return batch;
  }

  /** A refused batch is halved until the write at fault stands alone. */
  private async settle(batch: Pending<Write, Result>[]): Promise<void> {
    try {
      const results = await this.send(batch.map(({ write }) => write));
      batch.forEach(({ resolve }, index) => resolve(results[index] as Result));
    } catch (error) {
      if (batch.length === 1 || isPassing(error)) {
        for (const { reject } of batch) reject(error);
        return;
      }
      const half = batch.length >> 1;
      await this.settle(batch.slice(0, half));
      await this.settle(batch.slice(half));
    }
  }
}
