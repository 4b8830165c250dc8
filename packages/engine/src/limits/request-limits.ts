import type { Abortable } from '@provisio/http/internal';
import type { Limits } from '@provisio/core';
import type { Permit, Permits } from './permits.js';

/** A request that has had no reply after this long is taken to have arrived. */
const SURELY_ARRIVED_MS = 1_000;
const MOST_QUEUED = 64;

const slotsFor = (limit: number) => Math.min(Math.max(1, Math.floor(limit)), 2 ** 30);
const finite = (limit: number | undefined) => (Number.isFinite(limit) ? limit : undefined);

/** One provider's `perSecond` and `concurrent`, held per request across all processes. */
export class RequestLimits {
  private readonly perSecond: number | undefined;
  private readonly concurrent: number | undefined;
  private queued = 0;
  private typicalMs = 100;
  /** When the last live step, and the last bulk step, that were put off will come back. */
  private readonly booked = [0, 0];

  private constructor(
    private readonly provider: string,
    limits: Limits,
    private readonly permits: Permits,
  ) {
    this.perSecond = finite(limits.perSecond);
    this.concurrent = finite(limits.concurrent);
  }

  /** Undefined for a provider with no limit, which so pays nothing. */
  static of(provider: string, limits: Limits, permits: Permits): RequestLimits | undefined {
    const isLimited = finite(limits.perSecond) ?? finite(limits.concurrent);
    return isLimited ? new RequestLimits(provider, limits, permits) : undefined;
  }

  /**
   * When a step should come back, if the queue is long: waiting there would hold a run's slot that
   * other providers need. Steps are booked at the pace that the limits allow, bulk ones behind live.
   */
  putOffUntil(now: number, bulk: boolean): number | undefined {
    const { perSecond = Infinity, concurrent = Infinity } = this;
    const room = Math.max(2, Math.min(perSecond, concurrent * 4, MOST_QUEUED));
    if (this.queued < (bulk ? room / 2 : room)) return undefined;
    const paceMs = Math.max(1_000 / perSecond, this.typicalMs / concurrent);
    const lane = Number(bulk);
    this.booked[lane] = Math.max(this.booked[lane] ?? 0, now + (room / 4) * paceMs) + paceMs;
    return this.booked[lane];
  }

  /** Counts a step from its admission until its first request, so that a burst cannot all get in. */
  expect(change: 1 | -1): void {
    this.queued += change;
  }

  /** Waits until one request may leave. Resolves with what to call when it has ended. */
  async enter(signal: Abortable): Promise<() => void> {
    const { permits, provider, perSecond, concurrent } = this;
    // A rate's slot is reused a whole window after its request has arrived, so no window at the
    // service holds more requests than there are slots, however the network delays them.
    const slots = slotsFor(perSecond ?? 1);
    const windowMs = 1_000 / Math.min(1, perSecond ?? 1);
    let place: Permit | undefined;
    let turn: Permit | undefined;
    this.queued += 1;
    if (concurrent)
      place = await permits.take(`concurrent ${provider}`, slotsFor(concurrent), 0, signal);
    if (perSecond) turn = await permits.take(`rate ${provider}`, slots, windowMs, signal);
    this.queued -= 1;

    const startedAt = performance.now();
    const freeTurn = () => turn && permits.release(turn, windowMs);
    const timer = turn && setTimeout(freeTurn, SURELY_ARRIVED_MS);
    return () => {
      clearTimeout(timer);
      freeTurn();
      if (place) permits.release(place);
      this.typicalMs += (performance.now() - startedAt - this.typicalMs) / 8;
    };
  }
}
