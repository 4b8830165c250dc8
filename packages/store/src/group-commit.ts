import { isTransient } from './connection/session.js';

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
 * Hundreds of runs that all went on in one turn of the event loop would stall it, and would keep
 * their requests in memory until the last had been sent.
 */
const ANSWERS_IN_A_TURN = 32;

/**
 * Sends the writes that are ready as one statement. What arrives meanwhile forms the next batch,
 * so batches grow with the load and no write waits for a timer. An account's writes keep their order.
 */
export class GroupCommit<Write extends { account: string }, Result> {
  private queue: Pending<Write, Result>[] = [];
  /** Each tells one writer how its write ended. */
  private readonly answers: (() => void)[] = [];
  private readonly busyAccounts = new Set<string>();
  private underWay = 0;
  private lastStartedAt = 0;
  private scheduled = false;
  private stuckCheck: NodeJS.Timeout | undefined;

  constructor(private readonly send: (writes: Write[]) => Promise<Result[]>) {}

  write(write: Write): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.queue.push({ write, resolve, reject });
      if (this.maySend()) this.schedule();
    });
  }

  private maySend(): boolean {
    if (this.underWay === 0) return true;
    return this.underWay < MOST_UNDER_WAY && performance.now() - this.lastStartedAt >= STUCK_MS;
  }

  /** While many writers have yet to be answered, the next batch can grow at no cost. */
  private isRipe(): boolean {
    return this.queue.length >= this.answers.length - ANSWERS_IN_A_TURN;
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(this.takeTurn);
  }

  private readonly takeTurn = (): void => {
    this.scheduled = false;
    const { queue, answers } = this;
    if (this.maySend() && this.isRipe()) {
      // Runs that all wait for one batch would take turns with the database, each idle in turn.
      const isSplit = queue.length >= FEWEST_TO_SPLIT && answers.length === 0;
      void this.flush(isSplit ? Math.ceil(queue.length / 2) : queue.length);
    }
    this.answerSome();
  };

  private answerSome(): void {
    for (const answer of this.answers.splice(0, ANSWERS_IN_A_TURN)) answer();
    if (this.answers.length > 0) this.schedule();
  }

  private async flush(most: number): Promise<void> {
    const batch = this.take(Math.min(most, MOST_IN_A_BATCH));
    if (batch.length === 0) return;
    this.underWay += 1;
    this.lastStartedAt = performance.now();
    clearTimeout(this.stuckCheck);
    this.stuckCheck = setTimeout(() => this.schedule(), STUCK_MS + 1).unref();
    await this.attempt(batch);
    this.underWay -= 1;
    for (const { write } of batch) this.busyAccounts.delete(write.account);
    if (this.queue.length === 0) return this.answerSome();
    // The database works on the next batch while this one's runs go on.
    if (this.isRipe()) void this.flush(this.queue.length);
    this.schedule();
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

  /** A refused batch is halved until the write at fault stands alone. */
  private async attempt(batch: Pending<Write, Result>[]): Promise<void> {
    try {
      const results = await this.send(batch.map(({ write }) => write));
      for (const [index, { resolve }] of batch.entries())
        this.answers.push(() => resolve(results[index] as Result));
    } catch (error) {
      if (batch.length === 1 || isTransient(error)) {
        for (const { reject } of batch) this.answers.push(() => reject(error));
        return;
      }
      const half = batch.length >> 1;
      await this.attempt(batch.slice(0, half));
      this.schedule();
      await this.attempt(batch.slice(half));
    }
  }
}
