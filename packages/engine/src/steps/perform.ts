import type { StepProgress } from '../journal/progress.js';
import type { HeldRun } from '../run/held-run.js';
import { adopt } from './adopt.js';
import { afterSetback } from './after-setback.js';
import { Attempt, PutOff } from './attempt.js';
import { converge } from './converge.js';
import { objectFor } from './create.js';
import { inDoubt } from './lost-reply.js';
import { remove } from './remove.js';
import { LeaseLost, toSetback } from './setback.js';
import { revert, suspendOrResume } from './update.js';

function dispatch(attempt: Attempt): Promise<void> {
  const { task } = attempt.step.plan;
  switch (task) {
    case 'ensure':
    case 'converge':
    case 'repair':
    case 'trigger':
      return converge(attempt);
    case 'adopt':
      return adopt(attempt);
    case 'remove':
      return remove(attempt);
    case 'revert':
      return revert(attempt);
    case 'suspend':
    case 'resume':
      return suspendOrResume(attempt, task);
  }
}

/** Makes one attempt at a step. Resolves with when to try again, if the journal does not say. */
export async function perform(run: HeldRun, step: StepProgress): Promise<number | undefined> {
  const { telemetry } = run.services;
  const attempt = new Attempt(run, step, run.bindingOf(step));
  const attributes = {
    'provisio.account': run.account,
    'provisio.run': run.id,
    'provisio.resource': step.plan.resource,
  };
  const span = telemetry.startSpan(step.name, attributes, run.span);
  const startedAt = performance.now();
  try {
    await telemetry.within(span, () => dispatch(attempt));
  } catch (error) {
    if (error instanceof PutOff) return error.until;
    if (error instanceof LeaseLost) throw error;
    afterSetback(attempt, toSetback(error, 'refused'));
  } finally {
    attempt.requesting();
    telemetry.endSpan(span.updateName(step.name), step.status, step.problem);
    telemetry.attempts.record((performance.now() - startedAt) / 1_000, {
      step: step.name,
      status: step.status,
    });
  }
  return undefined;
}

/** For a step whose call was in flight when its worker died or lost the run. */
export function markInterrupted(run: HeldRun, step: StepProgress): void {
  const attempt = new Attempt(run, step, run.bindingOf(step));
  const { now } = attempt;
  const { change, sentAt = now } = step;
  const problem = attempt.problem('unknown', 'Its worker stopped during the call.');
  attempt.record({
    event: { type: 'sleeping', why: 'retry', until: now, problem, unknown: true },
    puts: change?.verb === 'create' ? [inDoubt(objectFor(attempt, change), sentAt, now)] : [],
  });
}
