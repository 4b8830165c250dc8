import type { Clock } from '@provisio/core';

export interface ManualClock extends Clock {
  /** Moves the time on, and calls what has come due, earliest first. */
  advance(ms: number): void;
}

/** A clock that stands still until it is moved. */
export function manualClock(start = Date.now()): ManualClock {
  const timers = new Set<{ time: number; callback: () => void }>();
  let now = start;

  function fire(): void {
    const due = [...timers].filter(({ time }) => time <= now);
    for (const timer of due.sort((one, other) => one.time - other.time)) {
      if (timers.delete(timer)) timer.callback();
    }
  }

  return {
    now: () => now,
    schedule(time, callback) {
      const timer = { time, callback };
      timers.add(timer);
      if (time <= now) setImmediate(fire);
      return () => void timers.delete(timer);
    },
    advance(ms) {
      if (!Number.isFinite(ms) || ms < 0) {
        throw new RangeError(`A clock moves forward, by a finite time, and not by ${ms} ms.`);
      }
      now += ms;
      fire();
    },
  };
}
