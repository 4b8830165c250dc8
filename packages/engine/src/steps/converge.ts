import { newId } from '../ids.js';
import type { Change } from '../journal/events.js';
import type { Edge, HeldObject } from '../journal/holdings.js';
import { needsDeferred } from '../journal/progress.js';
import { blankObject, decide, edgesOf, type Decision, type Desired } from '../plan/decide.js';
import { contextFor, hasNothingToFollow } from '../plan/followers.js';
import { inputOf, sharedKeyOf } from '../plan/inputs.js';
import type { Attempt } from './attempt.js';
import { create } from './create.js';
import { Setback } from './setback.js';
import { joinOrReserve, makeWay } from './shared.js';
import { update } from './update.js';
import { inspect, isReusable } from './verify.js';

/** Makes one object exist and, unless the task is only to ensure that, match its input. */
export async function converge(attempt: Attempt): Promise<void> {
  const { step, binding, objects } = attempt;
  const { task, resource: name } = step.plan;
  if (step.change?.verb === 'create') return create(attempt, step.change);
  if (step.change?.before) return update(attempt, step.change);

  const isRepeated = task === 'trigger' && binding.kind === 'action';
  const current = isRepeated ? undefined : objects.current(name);
  if (current && current.status !== 'missing' && (task === 'ensure' || task === 'trigger')) {
    return attempt.skip('unchanged');
  }
  if (isCutOff(attempt)) return;
  if (binding.waitFor && !current && !(await hasSignal(attempt))) return;

  const needs = needsOf(attempt);
  if (!needs) return;
  const inspected = task === 'repair' && current ? await inspect(attempt, current) : {};
  if (!inspected) return;
  const { drifted } = inspected;
  if (drifted === undefined && hasNothingToFollow(attempt.run.context, step.plan, needs))
    return attempt.skip('unchanged');
  const desired = desiredOf(attempt, needs);

  let decision: Decision = isRepeated ? { do: 'create' } : decide(binding, desired, objects);
  // A left-behind object that turns out to be gone is forgotten, rather than reused.
  while ('object' in decision && decision.object.status === 'left-behind') {
    if (await isReusable(attempt, { ...decision.object, needs })) break;
    attempt.run.amend({ drops: [decision.object] });
    decision = decide(binding, desired, objects);
  }
  if (decision.do === 'create') {
    if (decision.stranded && !(await makeWay(attempt, decision.stranded))) return;
    if (decision.deleteFirst && step.stage === 'apply') return attempt.skip('deferred');
    return beginCreate(attempt, desired, decision.replaces);
  }
  const before = decision.do === 'nothing' ? objects.current(name) : decision.object;
  const replaces = decision.do === 'nothing' ? undefined : decision.replaces?.key;
  const mends =
    drifted !== undefined && !replaces && !!binding.resource.update && !before?.details.borrowed;
  if (!before || (decision.do === 'nothing' && !mends)) {
    if (drifted === undefined) return attempt.skip('unchanged');
    return attempt.skip(
      'unsupported',
      'It has changed at the service, and Provisio cannot update it.',
    );
  }
  const { input } = desired;
  const verb = decision.do === 'update' || mends ? 'update' : 'record';
  const change: Change = {
    verb,
    key: before.key,
    callKey: newId(),
    input,
    needs,
    before,
    replaces,
    state: mends ? drifted : undefined,
  };
  return update(attempt, { ...change, version: binding.version });
}

/** Skips the step if what should lead to it did not happen, or has been left for later. */
function isCutOff(attempt: Attempt): boolean {
  const { step, run } = attempt;
  const { triggeredBy } = step.plan;
  if (needsDeferred(step)) {
    attempt.skip('deferred');
    return true;
  }
  const first = step.index - step.position;
  const fell = (position: number) => {
    const { status, skipped } = run.progress.stepAt(first + position);
    return status === 'failed' || skipped === 'unreached';
  };
  if (!triggeredBy?.length || !triggeredBy.every(fell)) return false;
  attempt.skip('unreached', 'The step that triggers it did not succeed.');
  return true;
}

/** Undefined when the step has been skipped for lack of something that it needs. */
export function needsOf(attempt: Attempt): Edge[] | undefined {
  const needs = edgesOf(attempt.step.plan, attempt.objects);
  if (!('lacks' in needs)) return needs;
  return void attempt.skip('unreached', `It needs ${needs.lacks}, which is not there.`);
}

export function desiredOf(attempt: Attempt, needs: Edge[]): Desired {
  const { step, binding, objects, vault } = attempt;
  const context = contextFor(attempt.run.context, step.plan);
  const name = step.plan.resource;
  vault.expect(binding.resource.state, `The state of ${name}`);
  const input = inputOf(context, binding, name, objects.statesOf(needs));
  vault.learn(binding.resource.input, input, `The input of ${name}`);
  return { name, input, needs, sharedKey: sharedKeyOf(context, binding, name) };
}

function beginCreate(attempt: Attempt, desired: Desired, replaced?: HeldObject): Promise<void> {
  const { binding } = attempt;
  const { input, needs } = desired;
  const key = newId();
  const change: Change = {
    verb: 'create',
    key,
    input,
    needs,
    version: binding.version,
    type: binding.type,
    replaces: replaced?.key,
  };
  if (desired.sharedKey === undefined) return create(attempt, change);
  return joinOrReserve(attempt, blankObject(binding, key, desired), change).then((isOurs) =>
    isOurs ? create(attempt, change) : undefined,
  );
}

/** False when the step now waits for its signal. */
async function hasSignal(attempt: Attempt): Promise<boolean> {
  const { step, signals, binding, run } = attempt;
  if (!binding.waitFor) return true;
  const { signal, deadlineMs } = binding.waitFor;
  if (!signals.has(signal)) await run.loadSignals();
  if (signals.has(signal)) return true;
  if (binding.host.optional && step.plan.task !== 'ensure') {
    attempt.skip('unreached', `It is optional, and the signal "${signal}" has not come.`);
    return false;
  }
  const until =
    deadlineMs === undefined ? undefined : (step.waitingSince ?? attempt.now) + deadlineMs;
  if (until !== undefined && attempt.now >= until) {
    throw new Setback('refused', `The signal "${signal}" did not come in ${deadlineMs} ms.`, {
      code: 'deadline',
    });
  }
  attempt.record({ event: { type: 'waiting', signal, until } });
  return false;
}
