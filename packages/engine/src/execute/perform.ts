// One attempt at a step: asks the model for a move and carries it out, until the step ends or rests.
import type { StepProgress } from '../journal/progress.js';
import { recordOf } from '../model/context.js';
import { createOf } from '../model/converge.js';
import type { Move, MoveOf, Skip } from '../model/move.js';
import { nextMove } from '../model/next-move.js';
import { Attempt, type RunHandle } from './attempt.js';
import { remove, restore, suspendOrResume, update } from './change.js';
import { create, inDoubt } from './create.js';
import { LeaseLost, Postponed, refusal, toFailure } from './failure.js';
import { settle } from './lost-reply.js';
import { adopt, read } from './read.js';
import { retryOrGiveUp } from './retry.js';
import { checkSoleUser, join, lock, release } from './shared.js';

/** Resolves with when to try again, if the journal does not say. */
export async function perform(run: RunHandle, step: StepProgress): Promise<number | undefined> {
  const { telemetry } = run.services;
  const attempt = new Attempt(run, step);
  const attributes = {
    'provisio.account': run.account,
    'provisio.run': run.id,
    'provisio.resource': step.plan.resource,
  };
  const span = telemetry.startSpan(step.name, attributes, run.span);
  const startedAt = performance.now();
  try {
    await telemetry.within(span, async () => {
      while (!attempt.isOver) await execute(attempt, nextMove(run.context, step, attempt.seen));
    });
  } catch (error) {
    if (error instanceof Postponed) return error.until;
    if (error instanceof LeaseLost) throw error;
    retryOrGiveUp(attempt, toFailure(error, 'refused'));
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

function execute(attempt: Attempt, move: Move): unknown {
  learnSecrets(attempt, move);
  switch (move.do) {
    case 'skip':
      return skip(attempt, move);
    case 'wait':
      return awaitSignal(attempt, move);
    case 'read':
      return read(attempt, move);
    case 'settle':
      return settle(attempt, move);
    case 'lock':
      return lock(attempt, move);
    case 'join':
      return join(attempt, move);
    case 'release':
      return release(attempt, move);
    case 'create':
      return create(attempt, move);
    case 'adopt':
      return adopt(attempt, move);
    case 'update':
      return update(attempt, move);
    case 'suspend':
    case 'resume':
      return suspendOrResume(attempt, move);
    case 'restore':
      return restore(attempt, move);
    case 'delete':
      return remove(attempt, move);
    default:
      return attempt.apply(move);
  }
}

/** Before a new input is journalled or sent, and before a reply that could not be stored is asked for. */
function learnSecrets({ vault, binding, step }: Attempt, move: Move): void {
  if (!('change' in move) || step.plan.key !== undefined) return;
  const { resource: name } = step.plan;
  vault.expect(binding.resource.state, `The state of ${name}`);
  vault.learn(
    binding.resource.input,
    move.change.input ?? move.record.input,
    `The input of ${name}`,
  );
}

async function skip(attempt: Attempt, move: Skip): Promise<void> {
  if (move.deletes) await checkSoleUser(attempt, move.deletes);
  // It may have taken a lock, and then found nothing to do.
  const record = recordOf(attempt.records, attempt.step);
  if (record) attempt.apply({ do: 'stop', record });
  attempt.apply(move);
}

async function awaitSignal(
  attempt: Attempt,
  { waitFor, otherwise }: MoveOf<'wait'>,
): Promise<void> {
  const { signal, deadlineMs } = waitFor;
  await attempt.run.loadSignals();
  if (attempt.signals.has(signal)) return;
  if (otherwise) return skip(attempt, otherwise);
  const until =
    deadlineMs === undefined ? undefined : (attempt.step.waitingSince ?? attempt.now) + deadlineMs;
  if (until !== undefined && attempt.now >= until) {
    throw refusal('deadline', `The signal "${signal}" did not come in ${deadlineMs} ms.`);
  }
  attempt.note({ type: 'waiting', signal, until });
}

/** For a step whose call was in flight when its worker died or lost the run. */
export function markInterrupted(run: RunHandle, step: StepProgress): void {
  const attempt = new Attempt(run, step);
  const problem = attempt.problem('unknown', 'Its worker stopped during the call.');
  const event = {
    type: 'sleeping',
    why: 'retry',
    until: attempt.now,
    problem,
    unknown: true,
  } as const;
  if (step.change?.verb !== 'create') return attempt.note(event);
  const move = createOf({ context: run.context, step, binding: attempt.binding }, step.change);
  attempt.apply(move, inDoubt(attempt), event);
}
