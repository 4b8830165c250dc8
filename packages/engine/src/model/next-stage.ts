// What follows a stage that has ended.
import { reach } from '@provisio/core/internal';
import type { PlannedStep, RestingStatus } from '../journal/events.js';
import type { Progress, StepProgress } from '../journal/progress.js';
import { isCurrent, isSuspended, possibleEdges, type ObjectRecord } from '../records/record.js';
import type { Records } from '../records/records.js';
import { providerOf } from '../wiring/address.js';
import { select, startedBy, triggersOf } from '../wiring/selection.js';
import { declaredEdges } from './compare.js';
import { recordOf, type RunContext } from './context.js';
import { needsDeferred } from './converge.js';
import { mapsInput } from './first-stage.js';
import { stopOf, type Move } from './move.js';
import { dependentsIn, planRemoval, unreferenced } from './removal.js';
import { keptParents, planRollback } from './rollback.js';
import { nearestKept, type StagePlan } from './stage-plan.js';
import { planSuspension } from './suspension.js';
import { hasLeftConfig, stepsFor, treeOf, wholeTreeOf } from './tree.js';

/** Undefined when only triggers are left. */
export function planNextStage(context: RunContext): StagePlan | undefined {
  const { progress, request, records } = context;
  if (progress.stage === 'triggers' || progress.stage === 'suspend') return undefined;
  if (progress.failure) {
    const applied = progress.stepsOf('apply');
    if (progress.stage === 'apply') return planRollback(context, applied);
    return keptParents(records, applied).size > 0 ? planCatchingUp(context) : undefined;
  }
  const removes = ['update', 'repair', 'delete'].includes(request.operation);
  const next = removes ? (planCleanup(context) ?? planRebuild(context)) : undefined;
  return next ?? (mapsInput(request) ? planCatchingUp(context) : undefined);
}

const isDeferred = ({ skipped }: StepProgress) => skipped === 'deferred';

/** The steps of the last stage that made objects. */
export function lastMaking({ progress }: RunContext): StepProgress[] {
  return progress.stages.findLast(({ stage }) => stage !== 'cleanup')?.steps ?? [];
}

/** Removes what is replaced, unwanted or in the way. A real reply has decided each, never a guess. */
function planCleanup(context: RunContext): StagePlan | undefined {
  const { records, request, progress } = context;
  const planned = new Set(progress.stepsOf('apply').map(({ plan }) => plan.resource));
  // In a rolling deploy, an everyday update on an old worker must not delete what the new config added.
  const isAboutWiring =
    request.operation === 'update' && Object.keys(request.input ?? {}).length === 0;
  const isUnwanted = (record: ObjectRecord) =>
    isCurrent(record) &&
    !planned.has(record.name) &&
    !record.trigger &&
    (isAboutWiring || !hasLeftConfig(context, record));
  const unplanned = request.operation === 'delete' ? [] : records.all.filter(isUnwanted);
  const unwanted = reach(unplanned, (record) => records.removedBefore(record));
  const inTheWay = progress.stage === 'cleanup' ? [] : inTheWayOf(context, lastMaking(context));
  const doomed = [...inTheWay, ...unreferenced(records, [...unwanted, ...inTheWay])];
  return doomed.length > 0 ? planRemoval(context, doomed) : undefined;
}

/** The objects that must be deleted before they are made again, and all that lives under them. */
function inTheWayOf({ records, wiring }: RunContext, steps: StepProgress[]): Set<ObjectRecord> {
  const roots = steps
    .filter((step) => isDeferred(step) && !needsDeferred(step))
    .flatMap(({ plan }) => records.current(plan.resource) ?? []);
  if (roots.length === 0) return new Set();
  // An action lives under nothing, and forgetting it would run it a second time.
  const dependentsOf = dependentsIn(records, (record) =>
    record.kind === 'action' ? [] : declaredEdges(wiring.bindingOf(record), possibleEdges(record)),
  );
  return reach(
    roots.filter(({ kind }) => kind === 'resource'),
    dependentsOf,
  );
}

/** The steps whose objects had to wait or to go first. One may find in its turn that it has to delete first. */
function planRebuild(context: RunContext): StagePlan | undefined {
  const { progress, records } = context;
  const making = lastMaking(context);
  const due = new Set(making.filter(isDeferred).map(({ plan }) => plan.resource));
  // A TXT record goes before its verification, even if the account still wants that record.
  const removals = progress.steps.slice((making.at(-1)?.index ?? Infinity) + 1);
  const removed = new Set(removals.map(({ plan }) => plan.resource));
  const applied = progress.stepsOf('apply');
  const isLost = ({ plan: { resource }, status, skipped }: StepProgress) =>
    removed.has(resource) &&
    !records.current(resource) &&
    (status === 'done' || skipped === 'unchanged');
  const lost = new Set(applied.filter(isLost).map(({ plan }) => plan.resource));
  for (const { name } of lost.size > 0 ? wholeTreeOf(context) : [])
    if (lost.has(name)) due.add(name);
  if (due.size === 0) return undefined;

  const isDue = ({ plan }: StepProgress) => due.has(plan.resource);
  const earlier = nearestKept(applied, ({ after }) => after, isDue);
  const positions = new Map(applied.filter(isDue).map((step, position) => [step, position]));
  const steps = [...positions.keys()].map((step) => ({
    ...step.plan,
    triggeredBy: undefined,
    after: (earlier.get(step) ?? []).flatMap((each) => positions.get(each) ?? []),
  }));
  return { stage: 'rebuild', steps };
}

/** What is made or reused for an account is suspended, or resumed, to match it. */
function planCatchingUp(context: RunContext): StagePlan | undefined {
  const { progress, records, accountStatus } = context;
  const task = accountStatus === 'suspended' ? 'suspend' : 'resume';
  const isBehind =
    task === 'suspend'
      ? progress.steps.some(({ status }) => status === 'done')
      : progress.steps.some(({ address }) => records.named(address.name).some(isSuspended));
  const steps = isBehind ? planSuspension(context, task) : [];
  return steps.length > 0 ? { stage: 'suspend', steps } : undefined;
}

/** Failure triggers, and the success triggers of steps other than creates, come last. */
export function planTriggers(context: RunContext): StagePlan | undefined {
  const { wiring, edits, progress, records } = context;
  if (progress.stage === 'triggers') return undefined;
  const fired = new Set<string>();
  for (const step of progress.steps) {
    const succeeded = !progress.failure && step.status === 'done' && step.attempts > 0;
    if (step.status !== 'failed' && (!succeeded || step.change?.verb === 'create')) continue;
    if (!wiring.loaded.get(providerOf(step.name))?.steps.has(step.name)) continue;
    const { onSuccess, onFailure } = triggersOf(wiring, edits, step.name);
    for (const name of succeeded ? onSuccess : onFailure) fired.add(name);
  }
  if (fired.size === 0) return undefined;

  const roots = [...fired].map((name) => startedBy(wiring, name, 'a trigger'));
  // What this run removed or failed to make is not made again for a trigger's sake.
  const touched = progress.steps.map(({ plan }) => plan.resource);
  const gone = new Set(touched.filter((name) => !records.current(name)));
  for (const { name } of roots) gone.delete(name);
  const selected = select(wiring, edits, roots, {
    followsTriggersOf: ({ name }) => !gone.has(name),
  });
  const nodes = treeOf(context, selected).filter(({ name }) => !gone.has(name));
  const steps = stepsFor(context, nodes, 'trigger').map((step): PlannedStep =>
    step.triggeredBy || fired.has(step.name) ? step : { ...step, task: 'ensure' },
  );
  return steps.length > 0 ? { stage: 'triggers', steps } : undefined;
}

/** What happens to records as a run ends. */
export function movesAtEnd(records: Records, progress: Progress, status: RestingStatus): Move[] {
  // An action that a trigger ran is to run again for the next.
  const isSpent = ({ kind, trigger }: ObjectRecord) => kind === 'action' && trigger !== undefined;
  const spent = progress.stage === 'triggers' ? records.all.filter(isSpent) : [];
  // What is unfinished is left to the delete that takes over, and keeps no other account waiting.
  const unfinished = status === 'superseded' ? [...progress.open] : [];
  const handedOver = unfinished.flatMap((step): Move[] => {
    const record = recordOf(records, step);
    if (record?.use !== 'wanted') return [];
    return [
      record.presence.is === 'uncertain'
        ? { do: 'retire', record, as: 'retired' }
        : stopOf(record, step),
    ];
  });
  return [...handedOver, ...spent.map((record): Move => ({ do: 'discard', record }))];
}
