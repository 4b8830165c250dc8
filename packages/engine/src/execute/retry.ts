// What follows a failed attempt: another, the step's failure, or a halt.
import type { RetryConfig } from '../config/config.js';
import type { StepEventBody } from '../journal/events.js';
import { recordOf } from '../model/context.js';
import { stopOf } from '../model/move.js';
import { withArticle, type Problem } from '../problem.js';
import type { Attempt } from './attempt.js';
import type { StepFailure } from './failure.js';

function backOff({ minDelayMs, maxDelayMs }: Required<RetryConfig>, failures: number): number {
  const most = Math.min(maxDelayMs, minDelayMs * 2 ** Math.min(failures + 1, 40));
  return Math.round(most / 2 + (Math.random() * most) / 2);
}

export function retryOrGiveUp(attempt: Attempt, failure: StepFailure): void {
  const { step, binding, now, run, records } = attempt;
  const { retry } = run.services.settings;
  const { outcome, code, message, facts } = failure;
  const { retryAfterMs = 0, excused } = facts;
  const problem = attempt.problem(code, message, facts);
  const unknown = outcome === 'unknown' || failure.afterWrite || undefined;

  if (outcome === 'not-yet') {
    const { everyMs, maxEveryMs, forMs } = binding.poll;
    const polledForMs = now - (step.pollingSince ?? now);
    if (polledForMs >= forMs) {
      const late = attempt.problem(
        'deadline',
        `Gave up after polling for ${forMs} ms: ${message}`,
        facts,
      );
      return giveUp(attempt, late, unknown);
    }
    const gapMs = Math.max(everyMs, Math.min(maxEveryMs, Math.round(polledForMs / 4)));
    const until = now + Math.max(retryAfterMs, Math.min(gapMs, forMs - polledForMs));
    return attempt.note({ type: 'sleeping', why: 'poll', until, problem, unknown });
  }
  if (outcome === 'refused' || outcome === 'gone') return giveUp(attempt, problem, unknown);

  const isOutage = retryAfterMs > 0 || attempt.lane.health.isDown(now);
  const retriedForMs = now - (step.retryingSince ?? now);
  const counted = !excused && !(isOutage && retriedForMs < retry.outageMs);
  // A create whose reply has just been lost gets its look-up whatever the count.
  const isUnsettled = outcome === 'unknown' && recordOf(records, step)?.presence.is === 'uncertain';
  const getsLookUp = isUnsettled && (binding.resource.find || step.failures === 0);
  if (counted && !getsLookUp && step.failures + 1 >= retry.attempts) {
    return giveUp(
      attempt,
      attempt.problem(code, `${message} (after ${step.failures + 1} attempts)`, facts),
      unknown,
    );
  }
  if (code === 'paused')
    return attempt.note({ type: 'sleeping', why: 'retry', until: now, counted, unknown });
  const until = now + Math.max(retryAfterMs, backOff(retry, step.failures));
  attempt.note({ type: 'sleeping', why: 'retry', until, counted, unknown, problem });
}

/** Fails the step where that can be undone or borne. Otherwise halts it for an operator. */
export function giveUp(attempt: Attempt, problem: Problem, unknown?: boolean): void {
  const { step, records, binding, run } = attempt;
  attempt.lane.health.forget(run.id);
  const record = recordOf(records, step);
  if (record?.presence.is === 'uncertain') {
    const { made } = record.presence.doubt;
    const key = record.marker?.key ?? record.key;
    const fact =
      binding.kind === 'action'
        ? `The action ${made ? 'has' : 'may have'} run, with key ${key}.`
        : `A${withArticle(binding.type).slice(1)} for key ${key} ${made ? 'exists' : 'may exist'} at ${binding.provider.name}.`;
    const advice = `Check, then run: provisio runs resolve ${run.id} --adopt ID | --not-created | --abandon`;
    return attempt.note({
      type: 'halted',
      problem: advising(problem, ` ${fact}`, advice),
      unknown,
      inDoubt: true,
    });
  }
  const isOptional =
    binding.host.optional && step.plan.key === undefined && step.plan.task !== 'adopt';
  const tolerated = isOptional || step.stage === 'triggers' || undefined;
  const advice = `Mend the cause and run \`provisio runs retry ${run.id}\`, or abandon the step.`;
  const event: StepEventBody =
    step.stage === 'apply' || tolerated
      ? { type: 'failed', problem, tolerated, unknown }
      : {
          type: 'halted',
          problem: advising(problem, /\.$/.test(problem.detail ?? '') ? '' : '.', advice),
          unknown,
        };
  // Other accounts need not wait for a halted change. A halted delete keeps them from joining.
  const keepsLock =
    event.type === 'halted' && (step.plan.task === 'remove' || record?.presence.is === 'reserved');
  if (record && !keepsLock) attempt.apply(stopOf(record, step, unknown), undefined, event);
  else attempt.note(event);
}

function advising(problem: Problem, more: string, advice: string): Problem {
  const summary = problem.message + more;
  const detail = (problem.detail ?? problem.message) + more;
  return { ...problem, message: `${summary} ${advice}`, detail, summary, advice };
}
