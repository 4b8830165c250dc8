import { createHash } from 'node:crypto';
import type { Span } from '@opentelemetry/api';
import { encode, type Session } from '@provisio/store/internal';
import type { Change, StepEvent, StepEventBody } from '../journal/events.js';
import type { StepProgress } from '../journal/progress.js';
import type { Permit } from '../limits/permits.js';
import { applyMove, type Applied } from '../model/apply-move.js';
import { bindingOf, type RunContext } from '../model/context.js';
import type { Move, Result, Seen } from '../model/move.js';
import { purposeOf } from '../model/next-move.js';
import type { Problem } from '../problem.js';
import type { ObjectRecord } from '../records/record.js';
import type { RecordChanges, Records } from '../records/records.js';
import type { Vault } from '../secrets/vault.js';
import type { Binding } from '../wiring/binding.js';
import { outcomeOf, Postponed, StepFailure } from './failure.js';
import type { CallSite, MethodCall, MethodName } from './method-call.js';
import type { Services } from './services.js';
import type { Subject } from './step-context.js';

export type Journalled = RecordChanges & { event?: StepEvent };

/** What a step needs of the run that it is in. */
export interface RunHandle {
  readonly id: string;
  readonly account: string;
  readonly bulk: boolean;
  readonly vault: Vault;
  readonly services: Services;
  readonly context: RunContext;
  readonly calls: Set<MethodCall>;
  readonly span: Span;
  /** Whether no new call should leave. */
  readonly mustPause: boolean;
  readonly writer: {
    readonly isLeased: boolean;
    /** Resolves once everything so far is stored. */
    flush(): Promise<void>;
    renew(): Promise<void>;
    /** A create has been sent, and must be reported if its result cannot be stored. */
    noteSent(record: ObjectRecord): void;
  };
  write(entry: Journalled): void;
  /** Does `work` and stores what it gives in one transaction. False when it gave nothing. */
  transact(work: (session: Session) => Promise<Journalled | undefined>): Promise<boolean>;
  loadSignals(): Promise<void>;
}

const LONGEST_WAIT_FOR_A_LOCK_MS = 2_000;

/** One try at one step. */
export class Attempt implements CallSite {
  readonly binding: Binding;
  readonly vault: Vault;
  readonly records: Records;
  readonly signals: Map<string, unknown>;
  readonly calls: Set<MethodCall>;
  readonly where: { account: string; run: string; step: string };
  readonly seen: Seen = new Map();
  /** The step has ended, or rests until later. */
  isOver = false;
  private admission: 'none' | 'queued' | 'used' = 'none';
  private lock: Permit | undefined;

  constructor(
    readonly run: RunHandle,
    readonly step: StepProgress,
  ) {
    this.binding = bindingOf(run.context, step);
    this.vault = run.vault;
    this.records = run.context.records;
    this.signals = run.context.signals;
    this.calls = run.calls;
    this.where = { account: run.account, run: run.id, step: step.name };
  }

  get now(): number {
    return this.run.services.clock.now();
  }

  get lane() {
    return this.run.services.caller.traffic.of(this.binding.provider);
  }

  /** A step is named for what it turns out to do. */
  rename(name: string): void {
    this.where.step = name;
  }

  /** Call before the first request. Postpones the step while its provider is paused or crowded. */
  admit(): void {
    if (this.admission !== 'none' || this.binding.local) return;
    const { lane, now } = this;
    const until = lane.limits?.putOffUntil(now, this.run.bulk) ?? lane.health.putOffUntil(now);
    if (until !== undefined) throw new Postponed(until);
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
      throw new StepFailure('try-later', 'The lease ran out before the request left.', {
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
    const { run } = this;
    this.admit();
    if (run.mustPause) throw new Postponed(this.now);
    this.note({ type: 'intent', change });
    await run.writer.flush();
    if (!run.writer.isLeased) await run.writer.renew();
    if (run.mustPause)
      throw new StepFailure('try-later', 'It was not sent.', { excused: true, code: 'paused' });
  }

  call(method: MethodName, subject: Subject): Promise<unknown> {
    subject.purpose = purposeOf(this.run.context, this.step);
    return this.run.services.caller.call(this, method, subject);
  }

  /** Journals an event that changes no record. */
  note(event: StepEventBody): void {
    this.write({ event });
  }

  /** Journals how a move turned out. With `event`, that is what the step's journal says instead. */
  apply(move: Move, result?: Result, event?: StepEventBody): Applied {
    const applied = applyMove(this.records, move, result);
    this.write(event ? { ...applied, event } : applied);
    return applied;
  }

  /** Does `work` and journals what it gives in one transaction, under the run's fence. */
  async transact(work: (session: Session) => Promise<Applied | undefined>): Promise<boolean> {
    const wentAhead = await this.run.transact(async (session) => {
      const applied = await work(session);
      return applied && this.entryOf(applied);
    });
    this.isOver = this.step.endedAt !== undefined;
    return wentAhead;
  }

  problem(
    code: string,
    text: string,
    { issues, reply, unsent }: StepFailure['facts'] = {},
  ): Problem {
    const { vault } = this;
    const { step } = this.where;
    const detail = vault.redact(text);
    const problem: Problem = {
      code,
      message: `${step}: ${detail}`,
      detail,
      step,
      resource: this.step.plan.resource,
    };
    if (issues) problem.issues = vault.redactIssues(issues);
    if (reply)
      problem.reply = {
        status: reply.status,
        body: reply.excerpt ? vault.redactBody(reply.excerpt) : undefined,
      };
    if (unsent) problem.unsent = true;
    return problem;
  }

  /** Does `work` under the resource's own lock, or else under `fallback`, if there is either. */
  locked<Value>(subject: Subject, work: () => Promise<Value>, fallback?: unknown): Promise<Value> {
    const needsLock = this.binding.resource.lock || fallback !== undefined;
    return needsLock ? this.underLock(subject, work, fallback) : work();
  }

  private async underLock<Value>(
    { input, needs }: Subject,
    work: () => Promise<Value>,
    fallback: unknown,
  ) {
    const { resource, provider, settleMs } = this.binding;
    this.admit();
    const own = resource.lock?.({ config: provider.config, input, needs });
    const digest = createHash('sha256').update(own ?? JSON.stringify(encode(fallback)));
    const { permits } = this.run.services;
    const patience = AbortSignal.timeout(LONGEST_WAIT_FOR_A_LOCK_MS);
    const lock = await permits.take(
      `lock ${provider.name} ${digest.digest('hex')}`,
      1,
      settleMs,
      patience,
    );
    if (!lock) throw new Postponed(this.now + Math.random() * LONGEST_WAIT_FOR_A_LOCK_MS);
    this.lock = lock;
    try {
      return await work();
    } catch (error) {
      // A write that may still land must not land on top of the next holder's.
      if (outcomeOf(error) === 'unknown') permits.release(lock, settleMs);
      throw error;
    } finally {
      this.lock = undefined;
      permits.release(lock);
    }
  }

  private write(applied: Applied): void {
    const { type = 'intent' } = applied.event ?? {};
    this.isOver ||= type !== 'intent' && type !== 'reserved';
    this.run.write(this.entryOf(applied));
  }

  private entryOf({ event, puts, drops }: Applied): Journalled {
    if (!event) return { puts, drops };
    const { index: step, plan, change } = this.step;
    const entry = Object.assign(
      { at: this.now, step, name: this.where.step, resource: plan.resource },
      event,
    );
    // The intent holds it already.
    if (entry.type === 'done' && entry.change === change) entry.change = undefined;
    return { event: entry, puts, drops };
  }
}
