import type { RetryConfig } from '../config/config.js';
import type { Change } from '../journal/events.js';
import { amend, type HeldObject } from '../journal/holdings.js';
import type { Problem } from '../problem.js';
import type { Records } from '../run/batch.js';
import type { Attempt } from './attempt.js';
import { mayExist } from './lost-reply.js';
import type { Setback } from './setback.js';

export function backOff(
  { minDelayMs, maxDelayMs }: Required<RetryConfig>,
  failures: number,
): number {
  const most = Math.min(maxDelayMs, minDelayMs * 2 ** Math.min(failures + 1, 40));
  return Math.round(most / 2 + (Math.random() * most) / 2);
}

/** Decides between trying again, failing and halting, and journals that. */
export function afterSetback(attempt: Attempt, setback: Setback): void {
  const { step, binding, now, run } = attempt;
  const { retry } = run.services.settings;
  const { outcome, retryAfterMs = 0 } = setback;
  const problem = attempt.problem(setback.code, setback.message);
  const unknown = outcome === 'unknown' || setback.afterWrite || undefined;

  if (outcome === 'not-yet') {
    const { everyMs, maxEveryMs, forMs } = binding.poll;
    const polledForMs = now - (step.pollingSince ?? now);
    if (polledForMs < forMs) {
      const gapMs = Math.max(everyMs, Math.min(maxEveryMs, Math.round(polledForMs / 4)));
      const until = now + Math.max(retryAfterMs, Math.min(gapMs, forMs - polledForMs));
      return attempt.record({ event: { type: 'sleeping', why: 'poll', until, problem, unknown } });
    }
    const message = `Gave up after polling for ${forMs} ms: ${setback.message}`;
    return giveUp(attempt, attempt.problem('deadline', message), unknown);
  }
  if (outcome === 'refused' || outcome === 'gone') return giveUp(attempt, problem, unknown);

  const isOutage = retryAfterMs > 0 || attempt.lane.health.isDown(now);
  const retriedForMs = now - (step.retryingSince ?? now);
  const counted = !setback.excused && !(isOutage && retriedForMs < retry.outageMs);
  // A create whose reply has just been lost gets its look-up whatever the count.
  const isUnsettled = outcome === 'unknown' && step.change?.verb === 'create';
  const grace = isUnsettled && (binding.resource.find || step.failures === 0) ? 1 : 0;
  if (counted && !grace && step.failures + 1 >= retry.attempts) {
    const message = `${setback.message} (after ${step.failures + 1} attempts)`;
    return giveUp(attempt, attempt.problem(setback.code, message), unknown);
  }
  const isPaused = setback.code === 'paused';
  const until = isPaused ? now : now + Math.max(retryAfterMs, backOff(retry, step.failures));
  attempt.record({
    event: {
      type: 'sleeping',
      why: 'retry',
      until,
      counted,
      unknown,
      problem: isPaused ? undefined : problem,
    },
  });
}

/** Fails the step where that can be undone or borne. Otherwise halts it for an operator. */
export function giveUp(attempt: Attempt, problem: Problem, unknown?: boolean): void {
  const { step, objects, binding } = attempt;
  attempt.lane.health.forget(attempt.run.id);
  const object = objects.get(step.plan.key ?? step.change?.key);
  if (object?.details.doubt) {
    const message = `${problem.message} ${mayExist(attempt, object)}`;
    return attempt.record({
      event: { type: 'halted', problem: { ...problem, message }, unknown, inDoubt: true },
    });
  }
  const isOptional =
    binding.host.optional && step.plan.key === undefined && step.plan.task !== 'adopt';
  const tolerated = isOptional || step.stage === 'triggers' || undefined;
  if (step.stage !== 'apply' && !tolerated) {
    const advice = `Mend the cause and run \`provisio runs retry ${attempt.run.id}\`, or abandon the step.`;
    const message = `${problem.message.replace(/\.?$/, '.')} ${advice}`;
    return attempt.record({ event: { type: 'halted', problem: { ...problem, message }, unknown } });
  }
  const isUnsure = tolerated && (unknown || step.unknownAt !== undefined);
  const mayHaveUpdated = isUnsure ? step.change : undefined;
  attempt.record({
    event: { type: 'failed', problem, tolerated, unknown },
    ...lettingGo(object, mayHaveUpdated),
  });
}

/**
 * Gives up a step's reservation or hold, so that other accounts need not wait for it. `unsure` is a
 * change that may stand at the service, so the next update sends its input even if that looks the same.
 */
export function lettingGo(object: HeldObject | undefined, unsure?: Change): Records {
  if (!object) return {};
  if (object.status === 'creating') return { drops: [object] };
  const stale = unsure?.verb === 'update' ? { input: unsure.input } : object.details.stale;
  const isChanged = object.held || stale !== object.details.stale;
  return isChanged ? { puts: [amend({ ...object, held: undefined }, { stale })] } : {};
}
