import type { Clock } from '@provisio/core';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const TOLERATED_SKEW_MS = 20;

/** This machine's clock, corrected to the database's, so that workers agree on what has settled. */
export class DatabaseClock implements Clock {
  private offset = 0;

  now(): number {
    return Date.now() + this.offset;
  }

  schedule(time: number, callback: () => void): () => void {
    let timer: NodeJS.Timeout;
    const arm = () => {
      const check = () => (this.now() >= time ? callback() : arm());
      timer = setTimeout(check, Math.min(Math.max(time - this.now(), 0), LONGEST_TIMER_MS));
    };
    arm();
    return () => clearTimeout(timer);
  }

  /** The database read `time` at some moment between `askedAt`, by `Date.now()`, and now. */
  correct(time: number, askedAt: number): void {
    const least = time - Date.now();
    const most = time - askedAt;
    if (this.offset < least - TOLERATED_SKEW_MS) this.offset = least;
    if (this.offset > most + TOLERATED_SKEW_MS) this.offset = most;
  }
}
