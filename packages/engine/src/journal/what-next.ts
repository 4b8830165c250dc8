import type { Progress, StepProgress } from './progress.js';

export type Next =
  | { do: 'start'; steps: StepProgress[] }
  /** Calls are in flight. Look again when one ends, or at this time. */
  | { do: 'await-calls'; until?: number }
  | { do: 'end-stage' }
  /** These steps are left to the delete that takes over. With none, the run ends. */
  | { do: 'hand-over'; steps: StepProgress[] }
  /** Nothing is in flight, so the run needs no worker until this time or until a message comes. */
  | { do: 'rest'; status: 'running' | 'waiting' | 'needs-attention'; until?: number };

const MOST_STEPS_AT_ONCE = 64;
const LONGEST_DELAY_OF_A_DELETE_MS = 60_000;

/** What the worker knows and the journal does not. */
export interface Activity {
  busy: ReadonlySet<StepProgress>;
  /** Steps that a limit or a lock has put off, and until when. */
  putOff: ReadonlyMap<StepProgress, number>;
}

/** Which steps a run starts next, or how it rests. No I/O. */
export function whatNext(progress: Progress, { busy, putOff }: Activity, now: number): Next {
  const handOver = progress.isSuperseded ? handOverOf(progress, { busy, putOff }, now) : undefined;
  if (handOver) return handOver;
  const isFailing = progress.failure !== undefined && progress.stage === 'apply';
  if (isFailing || progress.open.size === 0) {
    return busy.size > 0 ? { do: 'await-calls' } : { do: 'end-stage' };
  }

  const due: StepProgress[] = [];
  let until = Infinity;
  let isAsleep = false;
  let isLockedOut = false;
  let isHalted = false;
  for (const step of progress.open) {
    if (busy.has(step)) continue;
    if (step.status === 'halted') {
      isHalted = true;
      continue;
    }
    const isWaiting = step.status === 'waiting' && !putOff.has(step);
    const wakeAt = putOff.get(step) ?? step.wakeAt ?? (isWaiting ? Infinity : now);
    if (wakeAt <= now) due.push(step);
    else until = Math.min(until, wakeAt);
    // The account that has the lock may be halted too, and waiting for ours.
    if (step.problem?.code === 'busy') isLockedOut = true;
    else isAsleep ||= !isWaiting;
  }

  const room = MOST_STEPS_AT_ONCE - busy.size;
  if (due.length > 0 && room > 0) {
    due.sort((a, b) => (b.plan.priority ?? 0) - (a.plan.priority ?? 0) || a.index - b.index);
    return { do: 'start', steps: due.slice(0, room) };
  }
  const wake = until === Infinity ? undefined : until;
  if (busy.size > 0) return { do: 'await-calls', until: wake };
  if (isAsleep || (isLockedOut && !isHalted)) return { do: 'rest', status: 'running', until: wake };
  // A halted run that woke to poll for a lock would refuse every way out while it ran.
  if (isLockedOut) return { do: 'rest', status: 'needs-attention' };
  return { do: 'rest', status: isHalted ? 'needs-attention' : 'waiting', until: wake };
}

/** A delete may leave objects that a rollback has yet to put back, so those that can be come first. */
function handOverOf(
  { steps, open }: Progress,
  { busy, putOff }: Activity,
  now: number,
): Next | undefined {
  const isDueSoon = (step: StepProgress) =>
    (putOff.get(step) ?? step.wakeAt ?? now) <= now + LONGEST_DELAY_OF_A_DELETE_MS;
  const canRevert = (step: StepProgress) =>
    step.plan.task === 'revert' &&
    step.status !== 'halted' &&
    step.endedAt === undefined &&
    isDueSoon(step);
  if (!steps.some(canRevert))
    return busy.size > 0 ? { do: 'await-calls' } : { do: 'hand-over', steps: [] };
  const inTheWay = [...open].filter((step) => !canRevert(step) && !busy.has(step));
  return inTheWay.length > 0 ? { do: 'hand-over', steps: inTheWay } : undefined;
}
