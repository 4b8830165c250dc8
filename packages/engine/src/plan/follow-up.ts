import type { PlannedStep } from '../journal/events.js';
import type { Progress } from '../journal/progress.js';
import { providerOf } from '../wiring/binding.js';
import { select, startedBy, triggersOf } from '../wiring/selection.js';
import type { PlanningContext } from './context.js';
import { planInstances } from './instances.js';
import type { StagePlan } from './stage-plan.js';

/** Failure triggers, and the success triggers of steps other than creates, come last. */
export function planTriggers(context: PlanningContext, progress: Progress): StagePlan | undefined {
  if (progress.stage === 'triggers') return undefined;
  const { wiring, edits } = context;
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
  const gone = new Set(touched.filter((name) => !context.objects.current(name)));
  for (const { name } of roots) gone.delete(name);
  const selected = select(wiring, edits, roots, ({ name }) => !gone.has(name));
  const planned = planInstances(context, selected, 'trigger');
  const kept = planned.filter(({ resource }) => !gone.has(resource));
  const renumber = (positions: number[]) =>
    positions
      .map((position) => kept.indexOf(planned[position] as PlannedStep))
      .filter((each) => each >= 0);
  const steps = kept.map((step): PlannedStep => ({
    ...step,
    task: step.triggeredBy || fired.has(step.name) ? 'trigger' : 'ensure',
    after: renumber(step.after),
    triggeredBy: step.triggeredBy && renumber(step.triggeredBy),
  }));
  return steps.length > 0 ? { stage: 'triggers', steps } : undefined;
}
