import type { StepProgress } from '../journal/progress.js';
import type { Message } from '../journal/request.js';
import { lettingGo } from '../steps/after-setback.js';
import { Attempt } from '../steps/attempt.js';
import { withoutDoubt } from '../steps/lost-reply.js';
import { leaving } from '../steps/remove.js';
import { withState } from '../steps/results.js';
import { persist } from '../worker/persist.js';
import type { HeldRun } from './held-run.js';

const attemptAt = (run: HeldRun, step: StepProgress) => new Attempt(run, step, run.bindingOf(step));

export function cancellation({ by, reason }: { by?: string; reason?: string }) {
  return {
    code: 'cancelled',
    message: `Cancelled${by ? ` by ${by}` : ''}${reason ? `: ${reason}` : '.'}`,
  };
}

/** Acts on the run's next unread message. Resolves with true when a delete takes over from the run. */
export async function readMessage(run: HeldRun): Promise<boolean> {
  const { progress, writer } = run;
  const message = run.vault.open<Message>(run.inbox[writer.read] as never);
  if (message.type === 'signal')
    await persist(
      () => run.loadSignals(),
      () => !writer.isLost,
    );
  run.note({ type: 'received', message });
  writer.read += 1;

  const canRollBack = progress.stage === 'apply';
  const reopen = (which: (step: StepProgress) => boolean) => {
    for (const step of [...progress.open].filter(which))
      attemptAt(run, step).record({ event: { type: 'reopened' } });
  };
  switch (message.type) {
    case 'signal':
      reopen(({ status, signal }) => status === 'waiting' && signal === message.name);
      break;
    case 'retry':
      reopen(({ status }) => status === 'halted');
      break;
    case 'resolve':
      resolve(attemptAt(run, progress.stepAt(message.step)), message);
      break;
    case 'cancel':
      if (canRollBack) run.note({ type: 'failing', problem: cancellation(message) });
      break;
    case 'stop': {
      const problem = {
        code: 'stopped',
        message: `Stopped by a delete (run ${message.deletion}).`,
      };
      if (canRollBack) run.note({ type: 'failing', problem });
      return !canRollBack;
    }
  }
  return false;
}

function resolve(attempt: Attempt, message: Extract<Message, { type: 'resolve' }>): void {
  const { step, objects, run } = attempt;
  if (step.status !== 'halted' || !run.progress.open.has(step)) return;
  const object = objects.get(step.plan.key ?? step.change?.key);
  if (message.as !== 'abandon') {
    if (!object?.details.doubt) return;
    const settled =
      message.as === 'adopt'
        ? withState(attempt, withoutDoubt(object, 'active'), message.state ?? null)
        : withoutDoubt(object, 'creating');
    return attempt.record({ event: { type: 'reopened' }, puts: [settled] });
  }

  const note = `Abandoned${message.by ? ` by ${message.by}` : ''}${message.reason ? `: ${message.reason}` : '.'}`;
  const isLeft =
    object !== undefined && (step.plan.task === 'remove' || object.details.doubt !== undefined);
  const reason = object?.details.doubt
    ? `It may exist, under the key ${object.key}. ${note}`
    : note;
  const records = isLeft ? leaving(object, reason) : lettingGo(object, step.change);
  if (step.stage === 'apply') {
    const problem = attempt.problem('abandoned', reason);
    const tolerated = attempt.binding.host.optional;
    return attempt.record({ event: { type: 'failed', problem, tolerated }, ...records });
  }
  attempt.skip('abandoned', reason, records);
}
