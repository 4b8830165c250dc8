import type { FinishedCall } from '@provisio/http/internal';
import type { PauseRow } from '@provisio/store/internal';
import type { RetryConfig } from '../config/config.js';

/** One account's trouble is its own. This many runs failing with no success between is an outage. */
const RUNS_THAT_MAKE_AN_OUTAGE = 3;
const LONGEST_PROBE_GAP_MS = 15_000;

export interface HealthReports {
  paused(reason: PauseRow['reason'], until: number): void;
  recovered(): void;
}

/** Whether one provider is throttling or down, as this process sees it. No I/O. */
export class ProviderHealth {
  throttledUntil = 0;
  private readonly failingRuns = new Set<string>();
  private downSince: number | undefined;
  private nextProbeAt = 0;

  constructor(
    private readonly retry: Required<RetryConfig>,
    private readonly reports: HealthReports,
  ) {}

  /** While this holds, steps wait and their failures use up no attempts. */
  isDown(now: number): boolean {
    return this.downSince !== undefined && now - this.downSince < this.retry.outageMs;
  }

  /** When a step should come back, unless it may go now. During an outage, that makes it the probe. */
  putOffUntil(now: number): number | undefined {
    if (this.throttledUntil > now) return this.throttledUntil;
    if (!this.isDown(now)) return undefined;
    const gap = this.probeGap(now);
    if (now < this.nextProbeAt) return this.nextProbeAt + Math.random() * gap;
    this.nextProbeAt = now + gap;
    return undefined;
  }

  observe(run: string | undefined, call: FinishedCall, now: number): void {
    const { outcome, status, retryAfterMs } = call;
    if (retryAfterMs && (outcome === 'try-later' || status === 503)) {
      this.throttledUntil = Math.max(this.throttledUntil, now + retryAfterMs);
      this.reports.paused('throttled', this.throttledUntil);
      return;
    }
    const isFailure = outcome === 'try-later' || (outcome === 'unknown' && (status ?? 500) >= 500);
    if (!isFailure) return this.recover();
    if (run === undefined) return;
    if (this.failingRuns.size < RUNS_THAT_MAKE_AN_OUTAGE) this.failingRuns.add(run);
    if (this.failingRuns.size < RUNS_THAT_MAKE_AN_OUTAGE) return;
    if (this.downSince === undefined) {
      this.downSince = now;
      this.nextProbeAt = now + this.probeGap(now);
    }
    this.reports.paused('down', now + 3 * LONGEST_PROBE_GAP_MS);
  }

  /** A run that has given up is no evidence any more. */
  forget(run: string): void {
    if (this.downSince === undefined) this.failingRuns.delete(run);
  }

  private probeGap(now: number): number {
    const { minDelayMs, maxDelayMs } = this.retry;
    const grown = (now - (this.downSince ?? now)) / 4;
    return Math.max(20, Math.min(Math.max(minDelayMs, grown), maxDelayMs, LONGEST_PROBE_GAP_MS));
  }

  private recover(): void {
    if (this.failingRuns.size > 0) this.failingRuns.clear();
    if (this.downSince === undefined) return;
    this.downSince = undefined;
    this.reports.recovered();
  }
}
