import { createHash } from 'node:crypto';
import type { Purpose } from '@provisio/core';
import { encode, type Session } from '@provisio/store/internal';
import type { Change, SkipReason, StepEvent, StepEventBody } from '../journal/events.js';
import type { HeldObject, Holdings } from '../journal/holdings.js';
import type { StepProgress } from '../journal/progress.js';
import type { Permit } from '../limits/permits.js';
import type { Problem } from '../problem.js';
import type { Records } from '../run/batch.js';
import type { HeldRun } from '../run/held-run.js';
import type { Vault } from '../secrets/vault.js';
import type { Binding } from '../wiring/binding.js';
import type { CallSite, MethodCall, MethodName } from './method-call.js';
import { Setback } from './setback.js';
import type { CallExtras } from './step-context.js';

export interface StepOutcome extends Records {
  event: StepEventBody;
}

/** Ends an attempt that has done nothing, and leaves no trace in the journal. */
export class PutOff extends Error {
  constructor(readonly until: number) {
    super();
  }
}

const LONGEST_WAIT_FOR_A_LOCK_MS = 2_000;

/** One try at one step. */
export class Attempt implements CallSite {
  readonly vault: Vault;
  readonly objects: Holdings;
  readonly signals: Map<string, unknown>;
  readonly calls: Set<MethodCall>;
  readonly where: CallSite['where'];
  /** The step's name, for what it turns out to do. */
  name: string;
  private admission: 'none' | 'queued' | 'used' = 'none';
  private lock: Permit | undefined;

  constructor(
    readonly run: HeldRun,
    readonly step: StepProgress,
    readonly binding: Binding,
  ) {
    this.vault = run.vault;
    this.objects = run.context.objects;
    this.signals = run.context.signals;
    this.calls = run.calls;
    this.name = step.name;
    this.where = { account: run.account, run: run.id, step: step.name };
  }

  get now(): number {
    return this.run.services.clock.now();
  }

  get lane() {
    return this.run.services.caller.traffic.of(this.binding.provider);
  }

  rename(name: string): void {
    this.name = this.where.step = name;
  }

  /** Call before the first request. Puts the step off while its provider is paused or crowded. */
  admit(): void {
    if (this.admission !== 'none' || this.binding.local) return;
    const { lane, now } = this;
    const until = lane.limits?.putOffUntil(now, this.run.bulk) ?? lane.health.putOffUntil(now);
    if (until !== undefined) throw new PutOff(until);
    this.admission = 'queued';
    lane.limits?.expect(1);
  }

  requesting(): void {
    if (this.admission !== 'queued') return;
    this.admission = 'used';
    this.lane.limits?.expect(-1);
  }

  guard(): void {
    if (!this.run.writer.isLeased || (this.lock && performance.now() > this.lock.validUntil)) {
      throw new Setback('try-later', 'The lease ran out before the request left.', {
        excused: true,
      });
    }
  }

  /** Call before a read, so that what this step builds on is stored first. */
  async prepareToRead(): Promise<void> {
    this.admit();
    await this.run.writer.flush();
  }

  /** Journals what is about to be sent. Only once that is stored may the call leave. */
  async intend(change: Change): Promise<void> {
    this.admit();
    if (this.run.mustPause) throw new PutOff(this.now);
    this.record({ event: { type: 'intent', change } });
    await this.run.writer.flush();
    if (!this.run.writer.isLeased) await this.run.writer.renew();
    if (this.run.mustPause)
      throw new Setback('try-later', 'It was not sent.', { excused: true, code: 'paused' });
  }

  call(method: MethodName, object: HeldObject, extras?: CallExtras): Promise<unknown> {
    const purpose = this.purpose();
    const all = purpose ? { ...extras, purpose } : extras;
    return this.run.services.caller.call(this, method, object, all);
  }

  private purpose(): Purpose | undefined {
    const { stage, plan, change } = this.step;
    if (stage === 'rollback') return 'undo';
    if (change?.before?.details.compensated) return 'reuse';
    // An update makes again what a repair found missing, although its input did not ask for that.
    const isMissing = this.objects.get(change?.replaces)?.status === 'missing';
    return plan.task === 'repair' || (plan.task === 'converge' && isMissing) ? 'repair' : undefined;
  }

  record(outcome: StepOutcome): void {
    this.run.record(this.eventOf(outcome), outcome);
  }

  /** Does `work` and journals its outcome in one transaction, under the run's fence. */
  transact(work: (session: Session) => Promise<StepOutcome | undefined>): Promise<boolean> {
    return this.run.transact(async (session) => {
      const outcome = await work(session);
      return outcome && { ...outcome, event: this.eventOf(outcome) };
    });
  }

  skip(why: SkipReason, note?: string, records?: Records): void {
    this.record({
      event: { type: 'skipped', why, note: note && this.vault.redact(note) },
      ...records,
    });
  }

  problem(code: string, message: string): Problem {
    const { name: step, vault } = this;
    return {
      code,
      message: vault.redact(`${step}: ${message}`),
      step,
      resource: this.step.plan.resource,
    };
  }

  /** Does `work` under the resource's own lock, or else under `fallback`, if there is either. */
  locked<Result>(object: HeldObject, work: () => Promise<Result>, fallback?: unknown) {
    const needsLock = this.binding.resource.lock || fallback !== undefined;
    return needsLock ? this.underLock(object, work, fallback) : work();
  }

  private async underLock<Result>(
    object: HeldObject,
    work: () => Promise<Result>,
    fallback: unknown,
  ): Promise<Result> {
    const { resource, provider, settleMs } = this.binding;
    this.admit();
    const { input, needs } = object;
    const name = resource.lock?.({
      config: provider.config,
      input,
      needs: this.objects.statesOf(needs),
    });
    const digest = createHash('sha256').update(name ?? JSON.stringify(encode(fallback)));
    const { permits } = this.run.services;
    const patience = AbortSignal.timeout(LONGEST_WAIT_FOR_A_LOCK_MS);
    const lock = await permits.take(
      `lock ${provider.name} ${digest.digest('hex')}`,
      1,
      settleMs,
      patience,
    );
    if (!lock) throw new PutOff(this.now + Math.random() * LONGEST_WAIT_FOR_A_LOCK_MS);
    this.lock = lock;
    try {
      return await work();
    } catch (error) {
      // A write that may still land must not land on top of the next holder's.
      if ((error as Setback).outcome === 'unknown') permits.release(lock, settleMs);
      throw error;
    } finally {
      this.lock = undefined;
      permits.release(lock);
    }
  }

  private eventOf({ event }: StepOutcome): StepEvent {
    const { index: step, plan } = this.step;
    return Object.assign({ at: this.now, step, name: this.name, resource: plan.resource }, event);
  }
}
