import type { Purpose } from '@provisio/core';
import type { StepProgress } from '../journal/progress.js';
import { turnOf, type RunContext, type Seen } from './context.js';
import { nextAdoptingMove, nextConvergingMove } from './converge.js';
import type { Move } from './move.js';
import { nextRemovingMove } from './removal.js';
import { nextRevertingMove } from './rollback.js';
import { nextSuspendingMove } from './suspension.js';

/**
 * What a step does next, given the records and what this attempt has `seen`. It is asked again after
 * each move until the step ends. Throws a `ProvisioError` for what can never be done.
 */
export function nextMove(context: RunContext, step: StepProgress, seen: Seen): Move {
  const turn = turnOf(context, step, seen);
  const { task } = step.plan;
  if (task === 'adopt') return nextAdoptingMove(turn, context);
  if (task === 'remove') return nextRemovingMove(turn);
  if (task === 'revert') return nextRevertingMove(turn);
  if (task === 'suspend' || task === 'resume') return nextSuspendingMove(turn, task);
  return nextConvergingMove(turn);
}

/** Why a step calls its plugin, when no change of input asked for it. */
export function purposeOf({ records }: RunContext, step: StepProgress): Purpose | undefined {
  const { stage, plan, change } = step;
  if (stage === 'rollback') return 'undo';
  if (change?.before?.details.compensated) return 'reuse';
  // An update makes again what a repair found missing, although its input did not ask for that.
  const replaced = records.get(change?.replaces);
  const wasLost = replaced !== undefined && replaced.presence.is !== 'present';
  return plan.task === 'repair' || (plan.task === 'converge' && wasLost) ? 'repair' : undefined;
}
