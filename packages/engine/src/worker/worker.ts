import { setTimeout as sleep } from 'node:timers/promises';
import { claimRuns, decode, isPassing, sweepPermits } from '@provisio/store/internal';
import type { ClaimedRun } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { runView } from '../api/run-view.js';
import { DatabaseClock } from '../clock.js';
import { isFinal } from '../journal/events.js';
import type { Request } from '../journal/request.js';
import { messageOf } from '../problem.js';
import { HeldRun, type Claim } from '../run/held-run.js';
import { Runner, type Departure } from '../run/runner.js';
import { Services } from '../run/services.js';
import { Coalesced } from './coalesced.js';
import type { DispatchTarget } from './dispatcher.js';
import { Hints } from './hints.js';
import { reportLateResults } from './late-results.js';
import { Scheduler } from './scheduler.js';
import { Waiters } from './waiters.js';

const POLL_MS = 200;
const SWEEP_MS = 2_000;
/** Bulk runs leave the rest of a worker's room to live ones. */
const BULK_SHARE = 0.75;

/** Claims runs that are due, up to its concurrency, and keeps their leases. */
@injectable()
export class Worker {
  private readonly held = new Map<string, { run: HeldRun; left: Promise<void> }>();
  /** Slots in use or spoken for. */
  private readonly used = { all: 0, bulk: 0 };
  private readonly claiming = new Coalesced(
    () => this.claimDue(),
    (error) => this.report(error),
  );
  private readonly sweeping = new Coalesced(() => this.sweep());
  private readonly claimsUnderWay = new Set<Promise<unknown>>();
  private timers: NodeJS.Timeout[] = [];
  private providers = new Set<string>();
  private hasBacklog = false;
  private state: 'idle' | 'working' | 'stopping' | 'stopped' = 'idle';

  constructor(
    @inject(Services) private readonly services: Services,
    @inject(Scheduler) private readonly scheduler: Scheduler,
    @inject(Waiters) private readonly waiters: Waiters,
    @inject(Hints) private readonly hints: Hints,
  ) {}

  start(): DispatchTarget {
    const { settings, wiring, caller } = this.services;
    const { leaseMs, concurrency } = settings.worker;
    this.state = 'working';
    this.providers = new Set(wiring.providers.names);
    this.waiters.isHeldHere = (id) => this.held.has(id);
    this.scheduler.claimSoon = this.claiming.ask;
    this.hints.on('work', this.claiming.ask);
    this.hints.on('message', () => this.nudge());
    this.hints.on('queued', this.sweeping.ask);
    this.timers = [
      setInterval(this.claiming.ask, POLL_MS),
      setInterval(caller.traffic.refresh.ask, 2 * POLL_MS),
      setInterval(this.sweeping.ask, SWEEP_MS),
      setInterval(() => this.renewLeases(), leaseMs / 6),
    ];
    caller.traffic.refresh.ask();
    this.claiming.ask();
    return { providers: [...this.providers], concurrency, take: (id) => this.take(id) };
  }

  /** Speaks for a slot, so that a submission can claim its run in the same statement. */
  reserve(bulk: boolean): boolean {
    // A submission must not keep taking the slots that earlier runs are waiting for.
    if (this.services.settings.dispatcher || this.hasBacklog || this.room(bulk) <= 0) return false;
    this.count(bulk, 1);
    return true;
  }

  /** Gives back a reserved slot, or uses it for the run that was claimed. */
  fill(bulk: boolean, claim: Claim | undefined): void {
    this.count(bulk, -1);
    if (claim) void this.hold(claim);
  }

  /** Makes the runs that are held here look at their inboxes, which every commit does. */
  nudge(id?: string): void {
    for (const [held, { run }] of this.held) if ((id ?? held) === held) void run.writer.renew();
  }

  /** Starts nothing more, waits for calls in flight, and hands every run back. */
  async stop(): Promise<void> {
    if (this.state !== 'working') return;
    this.state = 'stopping';
    this.scheduler.claimSoon = undefined;
    const runs = () => [...this.held.values()].map(({ run }) => run);
    const allLeft = async () => {
      await Promise.allSettled(this.claimsUnderWay);
      while (this.held.size > 0) await Promise.all([...this.held.values()].map(({ left }) => left));
    };
    const within = async (ms: number) => {
      const patience = new AbortController();
      await Promise.race([allLeft(), sleep(ms, null, patience).catch(() => {})]);
      patience.abort();
    };
    for (const run of runs()) {
      run.isStopping = true;
      run.wake();
    }
    await within(this.services.settings.worker.stopTimeoutMs);
    for (const run of runs())
      for (const call of run.calls) call.abort('Its worker stopped during the call.', true);
    await within(3_000);
    // The database is away. Their leases will run out.
    this.state = 'stopped';
    for (const run of runs()) run.writer.lose();
    for (const timer of this.timers) clearInterval(timer);
  }

  private room(bulk: boolean): number {
    if (this.state !== 'working') return 0;
    const { concurrency } = this.services.settings.worker;
    const free = concurrency - this.used.all;
    return bulk ? Math.min(free, Math.ceil(concurrency * BULK_SHARE) - this.used.bulk) : free;
  }

  private count(bulk: boolean, change: number): void {
    this.used.all += change;
    if (bulk) this.used.bulk += change;
  }

  private async claimDue(): Promise<void> {
    const most = this.room(false);
    if (most <= 0) return void (this.hasBacklog = this.state === 'working');
    const graceMs = this.services.settings.dispatcher?.graceMs ?? 0;
    const mostBulk = Math.max(0, this.room(true));
    const held = await this.claim({ most, mostBulk, dueBy: this.services.clock.now() - graceMs });
    this.hasBacklog = held.length === most;
  }

  private async take(id: string): Promise<'done' | 'full'> {
    // It may have been offered again before this worker had quite let go of it.
    await this.held.get(id)?.left;
    if (this.room(false) <= 0) return 'full';
    // The dispatcher's clock may be a little ahead, and a run that is claimed early only parks again.
    const dueBy = this.services.clock.now() + 1_000;
    await Promise.all(await this.claim({ most: 1, mostBulk: 1, dueBy, ids: [id] }));
    return 'done';
  }

  private async claim(request: { most: number; mostBulk: number; dueBy: number; ids?: string[] }) {
    const { store, wiring, triggers, settings, clock } = this.services;
    const { leaseMs } = settings.worker;
    const providers = [...this.providers].filter((name) => !wiring.broken.has(name));
    const except = [...this.held]
      .filter(([, { run }]) => run.writer.needsRenewal)
      .map(([id]) => id);
    const [claimedAt, askedAt] = [performance.now(), Date.now()];
    const reserved = request.ids?.length ?? 0;
    const claiming = claimRuns(store.urgent, { ...request, providers, except, leaseMs });
    this.claimsUnderWay.add(claiming);
    this.count(false, reserved);
    try {
      const { runs, editedTriggers, now } = await claiming;
      if (clock instanceof DatabaseClock) clock.correct(now, askedAt);
      triggers.refresh(editedTriggers);
      return (runs ?? []).map((run) => this.hold(this.claimOf(run, claimedAt)));
    } finally {
      this.count(false, -reserved);
      this.claimsUnderWay.delete(claiming);
    }
  }

  private claimOf({ turn, request, ...run }: ClaimedRun, claimedAt: number): Claim {
    return {
      ...run,
      request: decode<Request>(request),
      sealed: request,
      vault: this.services.newVault(),
      leaseMs: this.services.settings.worker.leaseMs,
      claimedAt,
      isFresh: turn === 1 && run.fence === 1,
    };
  }

  private hold(claim: Claim): Promise<void> {
    const { telemetry } = this.services;
    const run = new HeldRun(this.services, claim);
    run.isStopping = this.state !== 'working';
    this.count(claim.bulk, 1);
    telemetry.heldRuns.add(1);
    const left = new Runner(run).carryOn().then(async (departure) => {
      if (
        departure.is === 'lost' &&
        (await reportLateResults(run, () => this.state !== 'stopped'))
      ) {
        void this.scheduler.advance(run.account);
      }
      if (this.held.get(run.id)?.run === run) this.held.delete(run.id);
      this.count(claim.bulk, -1);
      telemetry.heldRuns.add(-1);
      this.afterDeparture(run, departure);
    });
    this.held.set(run.id, { run, left });
    return left;
  }

  private afterDeparture(run: HeldRun, departure: Departure): void {
    const { telemetry, clock } = this.services;
    const { claim, progress } = run;
    const status = departure.is === 'rested' ? departure.status : departure.is;
    telemetry.endSpan(run.span, status, progress.failure);
    if (this.hasBacklog || claim.bulk) this.claiming.ask();
    if (departure.is === 'lost') return;
    if (departure.wakeAt !== undefined) this.scheduler.announce(claim, departure.wakeAt);
    if (departure.is === 'parked') return;

    const { operation } = run.request;
    telemetry.runs.add(1, { operation, status });
    if (run.writer.othersOpen) void this.scheduler.advance(run.account);
    const finishedAt = isFinal(departure.status) ? clock.now() : null;
    const facts = { ...claim, operation, status, finishedAt };
    if (!this.waiters.rested(run.id, () => runView(facts, progress))) this.hints.send('rested');
  }

  private renewLeases(): void {
    for (const { run } of this.held.values()) if (run.writer.needsRenewal) void run.writer.renew();
  }

  private async sweep(): Promise<void> {
    if (this.state !== 'working') return;
    await this.scheduler.advance();
    this.claiming.ask();
    await sweepPermits(this.services.store.general);
  }

  private report(error: unknown): void {
    const level = isPassing(error) || this.state !== 'working' ? 'warn' : 'error';
    this.services.logger[level]({ error: messageOf(error) }, 'Could not look for runs.');
  }
}
