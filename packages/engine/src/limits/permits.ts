import type { Abortable } from '@provisio/http/internal';
import { retimePermits, Store, takePermits } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { settingsToken, type Settings } from '../config/settings.js';
import { newId } from '../ids.js';
import { Coalesced } from '../coalesced.js';

export interface Permit {
  readonly name: string;
  readonly slot: number;
  readonly holder: string;
  /** If its holder dies, it stays taken this long after the lease. */
  readonly lingerMs: number;
  /** By `performance.now()`. */
  validUntil: number;
}

interface Queue {
  waiters: Set<(permit: Permit) => void>;
  serve: Coalesced;
  timer?: NodeJS.Timeout;
}

/** Another process may free a slot at any time, and says nothing. */
const POLL_MS = 40;

/** Counted slots that hold across all processes, taken first come, first served within this one. */
@injectable()
export class Permits {
  private readonly queues = new Map<string, Queue>();
  private readonly held = new Set<Permit>();
  private readonly timings = new Map<Permit, number>();
  private readonly retime = new Coalesced(() => this.writeTimings());
  private readonly leaseMs: number;
  private readonly heartbeat: NodeJS.Timeout;

  constructor(
    @inject(settingsToken) settings: Settings,
    @inject(Store) private readonly store: Store,
  ) {
    this.leaseMs = settings.worker.leaseMs;
    this.heartbeat = setInterval(() => this.renew(), this.leaseMs / 3).unref();
  }

  /** Waits for one of the name's slots. Undefined once `signal` is aborted. */
  take(name: string, slots: number, lingerMs: number, signal: Abortable) {
    return new Promise<Permit | undefined>((resolve) => {
      if (signal.aborted) return resolve(undefined);
      const queue = this.queues.get(name) ?? this.newQueue(name, slots, lingerMs);
      const answer = (permit?: Permit) => {
        queue.waiters.delete(answer);
        signal.removeEventListener('abort', giveUp);
        resolve(permit);
      };
      const giveUp = () => answer();
      signal.addEventListener('abort', giveUp);
      queue.waiters.add(answer);
      if (!queue.timer) queue.serve.ask();
    });
  }

  /** The slot is free again after `afterMs`. Only the first release counts. */
  release(permit: Permit, afterMs = 0): void {
    if (!this.held.delete(permit)) return;
    this.timings.set(permit, afterMs);
    this.retime.ask();
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    for (const queue of this.queues.values()) {
      clearTimeout(queue.timer);
      queue.waiters.clear();
    }
    await this.retime.idle();
  }

  private newQueue(name: string, slots: number, lingerMs: number): Queue {
    const serve = async () => {
      clearTimeout(queue.timer);
      queue.timer = undefined;
      const waitMs = await this.grant(queue, name, slots, lingerMs).catch(() => 10 * POLL_MS);
      if (queue.waiters.size > 0) queue.timer = setTimeout(queue.serve.ask, waitMs);
      else if (this.queues.get(name) === queue) this.queues.delete(name);
    };
    const queue: Queue = { waiters: new Set(), serve: new Coalesced(serve) };
    this.queues.set(name, queue);
    return queue;
  }

  /** Resolves with how long to wait before asking again. */
  private async grant({ waiters }: Queue, name: string, slots: number, lingerMs: number) {
    if (waiters.size === 0) return 0;
    const holder = newId();
    const validUntil = performance.now() + this.leaseMs;
    const request = { name, slots, holder, wanted: waiters.size, forMs: this.leaseMs + lingerMs };
    const taken = await takePermits(this.store.general, request);
    for (const slot of taken.slots) {
      const permit = { name, slot, holder, lingerMs, validUntil };
      this.held.add(permit);
      const [first] = waiters;
      if (first) first(permit);
      else this.release(permit);
    }
    return Math.max(1, Math.min(taken.waitMs, POLL_MS));
  }

  private renew(): void {
    for (const permit of this.held) this.timings.set(permit, this.leaseMs + permit.lingerMs);
    if (this.timings.size > 0) this.retime.ask();
  }

  private async writeTimings(): Promise<void> {
    const timings = [...this.timings];
    this.timings.clear();
    const validUntil = performance.now() + this.leaseMs;
    const rows = await retimePermits(
      this.store.general,
      timings.map(([{ name, slot, holder }, freeInMs]) => ({ name, slot, holder, freeInMs })),
    );
    const kept = new Set(rows.map(({ holder, slot }) => `${holder} ${slot}`));
    for (const [permit, freeInMs] of timings) {
      if (kept.has(`${permit.holder} ${permit.slot}`)) permit.validUntil = validUntil;
      if (freeInMs === 0) this.queues.get(permit.name)?.serve.ask();
    }
  }
}
