import { dropShared, holdRun, isTransient, putShared, writeAll } from '@provisio/store/internal';
import type { Commit, Committed, Document, Session, Store } from '@provisio/store/internal';
import type { JournalEvent } from '../journal/events.js';
import type { ObjectRecord } from '../records/record.js';
import { toRow } from '../records/stored.js';
import type { Vault } from '../secrets/vault.js';
import { LeaseLost } from '../execute/failure.js';
import { retryWhileTransient } from '../transient.js';
import { Batch } from './batch.js';

export interface Lease {
  id: string;
  account: string;
  fence: number;
  leaseMs: number;
  /** By `performance.now()`, taken before the claim was sent. */
  claimedAt: number;
}

export interface WriterHooks {
  committed(events: JournalEvent[], inbox: Document[] | null): void;
  lost(cause: unknown): void;
  isCalling(): boolean;
}

/** Writes one run's journal, a commit at a time, and knows whether its lease still stands. */
export class JournalWriter {
  sequence = 0;
  /** How many of the inbox's messages the journal has. */
  read = 0;
  isLost = false;
  /** Its last commit, which gives up the lease, has been begun. */
  isLeaving = false;
  othersOpen = false;
  /** Creates that were sent and whose results are not known to be stored. */
  readonly unconfirmed = new Map<string, ObjectRecord>();
  private leaseEndsAt: number;
  private pending: Batch | undefined;
  private last: Promise<void> = Promise.resolve();

  constructor(
    private readonly store: Store,
    private readonly vault: Vault,
    private readonly lease: Lease,
    private readonly hooks: WriterHooks,
  ) {
    this.leaseEndsAt = lease.claimedAt + lease.leaseMs;
  }

  get isLeased(): boolean {
    return !this.isLost && performance.now() < this.leaseEndsAt;
  }

  get needsRenewal(): boolean {
    return this.leaseEndsAt - performance.now() < (this.lease.leaseMs * 2) / 3;
  }

  /** The next commit. It waits out this turn's microtasks, so a result and the next intents share it. */
  get batch(): Batch {
    if (this.pending) return this.pending;
    const batch = (this.pending = new Batch());
    this.chain(this.last.then(this.gathering).then(() => this.send(batch)));
    return batch;
  }

  /** Resolves once everything so far is stored. */
  flush(): Promise<void> {
    return this.last;
  }

  renew(): Promise<void> {
    if (!this.isLeaving) void this.batch;
    return this.last;
  }

  noteSent(object: ObjectRecord): void {
    this.unconfirmed.set(object.key, object);
    (this.batch.sent ??= []).push(object);
  }

  /** Does `work` and stores the batch that it gives in one transaction. */
  transact(work: (session: Session) => Promise<Batch | undefined>): Promise<void> {
    const result = this.last.then(async () => {
      const startedAt = performance.now();
      let written: { batch: Batch; commit: Commit; committed: Committed } | undefined;
      try {
        await this.store.general.transaction(async (session) => {
          if (!(await holdRun(session, this.lease.id, this.lease.fence))) throw this.lose();
          const batch = await work(session);
          if (!batch) return;
          const commit = this.commitOf(batch);
          written = { batch, commit, committed: await this.writeIn(session, batch, commit) };
        });
      } catch (error) {
        // Only the database knows whether the commit went through, so the run is read afresh.
        throw written && isTransient(error) ? this.lose(error) : error;
      }
      if (written) this.confirm(written.batch, written.commit, written.committed, startedAt);
    });
    this.chain(result.catch((error: unknown) => (this.isLost ? Promise.reject(error) : undefined)));
    return result;
  }

  lose(cause?: unknown): LeaseLost {
    if (!this.isLost) {
      this.isLost = true;
      this.hooks.lost(cause);
    }
    return new LeaseLost();
  }

  /** While sibling calls are in flight, replies that arrive in this same turn share the commit. */
  private readonly gathering = () =>
    new Promise<void>((resolve) =>
      (this.hooks.isCalling() ? setImmediate : process.nextTick)(resolve),
    );

  private chain(next: Promise<void>): void {
    this.last = next;
    next.catch(() => {});
  }

  private async send(batch: Batch): Promise<void> {
    if (this.pending === batch) this.pending = undefined;
    if (this.isLost) throw new LeaseLost();
    try {
      let startedAt = 0;
      let commit = this.commitOf(batch);
      const write = () => {
        if (startedAt > 0) commit = { ...commit, leaseMs: this.lease.leaseMs };
        startedAt = performance.now();
        if (!batch.touchesShared) return this.store.commit(commit);
        return this.store.general.transaction((session) => this.writeIn(session, batch, commit));
      };
      const committed = await retryWhileTransient(write, () => !this.isLost);
      if (!committed) throw this.lose();
      this.confirm(batch, commit, committed, startedAt);
    } catch (error) {
      throw this.lose(error);
    }
  }

  private async writeIn(session: Session, batch: Batch, commit: Commit): Promise<Committed> {
    const [committed] = await writeAll(session, [commit]);
    if (!committed) throw this.lose();
    for (const { object, is } of batch.changes) {
      if (!object.sharing) continue;
      if (is === 'dropped') await dropShared(session, commit.account, object.key);
      else await putShared(session, commit.account, toRow(object, this.vault));
    }
    return committed as Committed;
  }

  private commitOf(batch: Batch): Commit {
    const { id, account, fence, leaseMs } = this.lease;
    const commit: Commit = {
      kind: 'commit',
      id,
      account,
      fence,
      sequence: this.sequence,
      read: this.read,
      leaseMs: this.needsRenewal ? leaseMs : undefined,
      events: undefined,
      adds: undefined,
    };
    batch.writeInto(commit, this.vault);
    return commit;
  }

  private confirm(batch: Batch, commit: Commit, committed: Committed, startedAt: number): void {
    if (commit.events) this.sequence += 1;
    if (commit.leaseMs) this.leaseEndsAt = startedAt + commit.leaseMs;
    for (const object of batch.sent ?? []) {
      if (this.unconfirmed.get(object.key) === object) this.unconfirmed.delete(object.key);
    }
    this.othersOpen = committed.othersOpen;
    this.hooks.committed(batch.events, committed.inbox);
  }
}
