import { HttpError, tokens, type Clock, type Logger, type StepContext } from '@provisio/core';
import type { FinishedCall, OutgoingCall, SessionHooks } from '@provisio/http/internal';
import { inject, injectable } from 'tsyringe';
import { settingsToken, type Settings } from '../config/settings.js';
import { Traffic, type Lane } from '../limits/traffic.js';
import { Telemetry } from '../observe/telemetry.js';
import { Credentials } from '../secrets/credentials.js';
import type { Vault } from '../secrets/vault.js';
import type { Binding } from '../wiring/binding.js';
import { LightSignal } from './light-signal.js';
import { StepFailure, toFailure } from './failure.js';
import { Context, type Subject } from './step-context.js';

export type MethodName =
  | 'create'
  | 'find'
  | 'read'
  | 'readById'
  | 'update'
  | 'delete'
  | 'compensate'
  | 'suspend'
  | 'resume';

/** On whose behalf a method is called: an attempt at a step, or a read outside any run. */
export interface CallSite {
  binding: Binding;
  vault: Vault;
  signals: ReadonlyMap<string, unknown>;
  where: { account: string; run?: string; step?: string };
  /** Calls in flight, so that a worker which is stopping can give up on them. */
  calls?: Set<MethodCall>;
  /** Throws when no request may leave any more. */
  guard?(): void;
  requesting?(): void;
}

@injectable()
export class Caller {
  constructor(
    @inject(settingsToken) readonly settings: Settings,
    @inject(tokens.clock) readonly clock: Clock,
    @inject(tokens.logger) readonly logger: Logger,
    @inject(Traffic) readonly traffic: Traffic,
    @inject(Credentials) readonly credentials: Credentials,
    @inject(Telemetry) readonly telemetry: Telemetry,
  ) {}

  /** Calls one of a plugin's methods. Whatever goes wrong comes out as a `StepFailure`. */
  call(site: CallSite, method: MethodName, subject: Subject) {
    return new MethodCall(this, site).run(method, subject);
  }
}

/** One call of one method, watching its requests to learn what a throw really means. */
export class MethodCall implements SessionHooks {
  readonly signal = new LightSignal();
  private readonly lane: Lane;
  private exits: (() => void)[] | undefined;
  private abandon: ((failure: StepFailure) => void) | undefined;
  private writesInFlight = 0;
  private hasWritten = false;
  private lostARead = false;
  private isWithheld = false;
  private isOver = false;

  constructor(
    private readonly caller: Caller,
    private readonly site: CallSite,
  ) {
    this.lane = caller.traffic.of(site.binding.provider);
  }

  async run(method: MethodName, subject: Subject): Promise<unknown> {
    const { stepTimeoutMs } = this.caller.settings.worker;
    const timer = setTimeout(
      () => this.abort(`It did not return in ${stepTimeoutMs} ms.`),
      stepTimeoutMs,
    );
    this.site.calls?.add(this);
    try {
      return await new Promise((resolve, reject) => {
        this.abandon = reject;
        const { site, caller, signal } = this;
        const { resource, provider } = site.binding;
        const implementation = resource[method] as (context: StepContext) => unknown;
        const context = new Context(provider.http(this), signal, caller.logger, site, subject);
        Promise.resolve(implementation.call(resource, context)).then(resolve, reject);
      });
    } catch (thrown) {
      throw this.interpret(thrown, method, subject.transaction !== undefined);
    } finally {
      this.isOver = true;
      clearTimeout(timer);
      this.site.calls?.delete(this);
    }
  }

  abort(why: string, excused = false): void {
    this.abandon?.(new StepFailure('unknown', why, { excused }));
    this.signal.abort();
  }

  before(call: OutgoingCall): void | Promise<void> {
    this.site.requesting?.();
    if (this.lane.limits || this.lane.health.throttledUntil > this.caller.clock.now()) {
      return this.waitForTurn(call);
    }
    if (call.writes) this.writesInFlight += 1;
  }

  guard(): void {
    try {
      if (this.isOver)
        throw new StepFailure('refused', 'The method had ended before this request.');
      this.site.guard?.();
    } catch (error) {
      this.isWithheld = true;
      throw error;
    }
  }

  after(call: FinishedCall): void {
    const { outcome, writes } = call;
    this.exits?.shift()?.();
    if (writes) this.writesInFlight -= 1;
    if (writes && (outcome === 'done' || outcome === 'unknown')) this.hasWritten = true;
    if (!writes && outcome === 'unknown') this.lostARead = true;
    if (this.isWithheld || this.signal.aborted) return;
    this.lane.health.observe(this.site.where.run, call, this.caller.clock.now());
    this.caller.telemetry.requests.add(1, { provider: this.site.binding.provider.name, outcome });
  }

  secret(value: string): void {
    this.caller.credentials.addToken(value);
  }

  private async waitForTurn({ writes }: OutgoingCall): Promise<void> {
    const { clock } = this.caller;
    const { health, limits } = this.lane;
    for (;;) {
      const retryAfterMs = health.throttledUntil - clock.now();
      if (retryAfterMs > 0) {
        // Half-way through its writes a method waits in place, since giving up would leave doubt.
        if (!this.hasWritten) {
          throw new StepFailure('try-later', 'The service asked us to slow down.', {
            retryAfterMs,
            excused: true,
          });
        }
        await new Promise<void>((resolve) => {
          this.signal.addEventListener('abort', clock.schedule(health.throttledUntil, resolve));
        });
      }
      const exit = await limits?.enter(this.signal);
      if (health.throttledUntil <= clock.now() || this.signal.aborted) {
        if (exit) (this.exits ??= []).push(exit);
        break;
      }
      exit?.();
    }
    if (writes) this.writesInFlight += 1;
  }

  private interpret(thrown: unknown, method: MethodName, isLocal: boolean): StepFailure {
    // A local action's transaction is rolled back, so nothing is left in doubt.
    if (isLocal) {
      const failure = toFailure(thrown, 'refused');
      return failure.outcome === 'unknown' ? failure.as('try-later') : failure;
    }
    const failure = toFailure(thrown, 'unknown');
    if (this.hasWritten || this.writesInFlight > 0) {
      if (method === 'create')
        return failure.outcome === 'unknown' ? failure : failure.as('unknown');
      failure.afterWrite = true;
      return failure;
    }
    const isLostRead =
      this.lostARead && thrown instanceof HttpError && failure.outcome === 'unknown';
    return isLostRead ? failure.as('try-later') : failure;
  }
}
