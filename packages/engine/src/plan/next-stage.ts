import { reach } from '@provisio/core/internal';
import type { PlannedStep } from '../journal/events.js';
import { isCurrent, type HeldObject } from '../journal/holdings.js';
import type { Progress, StepProgress } from '../journal/progress.js';
import type { Request } from '../journal/request.js';
import type { PlanningContext } from './context.js';
import { foreseeReplaced } from './foresee.js';
import { planRemoval, unreferenced } from './removal.js';
import { keptParents, planRollback } from './rollback.js';
import { nearestKept, type StagePlan } from './stage-plan.js';
import { planSuspension } from './suspension.js';

/** What follows the stage that has just ended, or undefined when only triggers are left. No I/O. */
export function planNextStage(
  context: PlanningContext,
  request: Request,
  progress: Progress,
): StagePlan | undefined {
  if (progress.stage === 'triggers') return undefined;
  if (progress.failure) {
    if (progress.stage === 'apply') return planRollback(context, progress.stepsOf('apply'));
    const hasKept = keptParents(context.objects, progress.stepsOf('apply')).size > 0;
    return hasKept ? planCatchingUp(context, progress) : undefined;
  }
  const { operation } = request;
  const converges = operation === 'update' || operation === 'repair';
  return (
    (converges ? planAfterConvergence(context, request, progress) : undefined) ??
    (converges || operation === 'create' || operation === 'adopt'
      ? planCatchingUp(context, progress)
      : undefined)
  );
}

/** The destructive part of an update: remove what is unwanted or replaced, and rebuild after it. */
function planAfterConvergence(
  context: PlanningContext,
  request: Request,
  progress: Progress,
): StagePlan | undefined {
  const { objects, wiring } = context;
  const applied = progress.stepsOf('apply');
  const deferred = progress.stages.includes('rebuild') ? [] : deferredSteps(applied);
  if (progress.stage === 'cleanup') {
    return deferred.length > 0 ? { stage: 'rebuild', steps: deferred } : undefined;
  }
  if (progress.stage === 'suspend') return undefined;

  const planned = new Set(applied.map(({ plan }) => plan.resource));
  // In a rolling deploy, an everyday update on an old worker must not delete what the new config added.
  const isAboutWiring =
    request.operation === 'update' && Object.keys(request.input ?? {}).length === 0;
  const isUnconfigured = (object: HeldObject) =>
    object.details.listed && !wiring.bindingOf(object).listed;
  const isUnwanted = (object: HeldObject) =>
    isCurrent(object) &&
    !planned.has(object.name) &&
    !object.details.triggered &&
    (isAboutWiring || !isUnconfigured(object));
  const inTheWay = foreseeReplaced(context, deferred);
  const unwanted = reach(objects.all.filter(isUnwanted), (object) => objects.removedBefore(object));
  const going = new Set([
    ...objects.all.filter(({ retired }) => retired),
    ...unwanted,
    ...inTheWay,
  ]);
  const doomed = new Set([...inTheWay, ...unreferenced(context, going)]);
  if (doomed.size > 0) return planRemoval(context, [...doomed]);
  return deferred.length > 0 ? { stage: 'rebuild', steps: deferred } : undefined;
}

function deferredSteps(applied: StepProgress[]): PlannedStep[] {
  const isDeferred = ({ skipped }: StepProgress) => skipped === 'deferred';
  const deferred = applied.filter(isDeferred);
  if (deferred.length === 0) return [];
  const earlier = nearestKept(applied, ({ after }) => after, isDeferred);
  const positions = new Map(deferred.map((step, position) => [step, position]));
  return deferred.map((step) => ({
    ...step.plan,
    triggeredBy: undefined,
    after: (earlier.get(step) ?? []).flatMap((each) => positions.get(each) ?? []),
  }));
}

/** What is made or reused for an account is suspended, or resumed, to match it. */
function planCatchingUp(context: PlanningContext, progress: Progress): StagePlan | undefined {
  if (progress.stages.includes('suspend')) return undefined;
  const isSuspended = progress.began?.accountStatus === 'suspended';
  const isBehind = ({ status, effect }: StepProgress) =>
    isSuspended ? status === 'done' : effect === 'linked';
  if (!progress.steps.some(isBehind)) return undefined;
  const steps = planSuspension(context, isSuspended ? 'suspend' : 'resume');
  return steps.length > 0 ? { stage: 'suspend', steps } : undefined;
}
