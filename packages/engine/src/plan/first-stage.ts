import { ProvisioError } from '@provisio/core';
import { describeIssues } from '@provisio/core/internal';
import type { PlannedStep } from '../journal/events.js';
import { isCurrent, type HeldObject } from '../journal/holdings.js';
import type { Request, Wanted } from '../journal/request.js';
import { providerOf, type Binding } from '../wiring/binding.js';
import { select, targetBindings } from '../wiring/selection.js';
import { bindingName, type Wiring } from '../wiring/wiring.js';
import type { PlanningContext, StoredAccount } from './context.js';
import { withFollowers } from './followers.js';
import { sharedKeyOf } from './inputs.js';
import { planCreation, planInstances } from './instances.js';
import { twinsAmong } from './late-objects.js';
import { planRemoval, targetedObjects, unreferenced, withDependents } from './removal.js';
import type { StagePlan } from './stage-plan.js';
import { planSuspension } from './suspension.js';
import { mergePatch } from './values.js';

export const isLive = (status: string): boolean => status === 'active' || status === 'suspended';

/** The account's input once the request has been applied to it. */
export function inputAfter(request: Request, stored: StoredAccount, id: string): unknown {
  const { operation } = request;
  if (isLive(stored.status))
    return mergePatch(stored.input, 'input' in request ? request.input : undefined);
  if (operation === 'create' || operation === 'adopt') return request.input ?? {};
  if (operation === 'delete' || operation === 'reconcile') return stored.input ?? {};
  const message = `There is nothing to ${operation}: the account ${JSON.stringify(id)} is ${stored.status}.`;
  throw new ProvisioError('wrong-status', message);
}

/** The input as mappings see it. Removal needs no input, so a schema never stands in its way. */
export function throughHostSchema(
  wiring: Wiring,
  request: Request | undefined,
  input: unknown,
): unknown {
  const result = wiring.settings.input?.safeParse(input);
  if (!result) return input;
  if (result.success) return result.data;
  if (!['create', 'update', 'repair', 'adopt'].includes(request?.operation ?? '')) return input;
  const message = `The account's input is wrong: ${describeIssues(result.error.issues)}`;
  throw new ProvisioError('invalid-input', message);
}

/** Plans how a run begins, and what the account will have asked for once it has succeeded. */
export function planFirstStage(
  context: PlanningContext,
  request: Request,
): StagePlan & { wanted: Wanted } {
  const { wanted } = context;
  const apply = (steps: PlannedStep[], next = wanted) => ({
    stage: 'apply' as const,
    steps,
    wanted: next,
  });
  switch (request.operation) {
    case 'create': {
      const { selected } = context.triggers.selectionOf(request.targets, context.edits);
      const steps = planCreation(context, selected);
      checkSharedParents(context, steps);
      return apply(steps, wanting(wanted, request.targets, steps));
    }
    case 'update':
      return apply(planConvergence(context, 'converge'), withoutBygoneItems(context));
    case 'repair':
      return apply(planConvergence(context, 'repair'));
    case 'adopt': {
      const steps = [planAdoption(context, request.resource)];
      checkSharedParents(context, steps);
      return apply(steps, wanting(wanted, [], steps));
    }
    case 'suspend':
    case 'resume':
      return apply(planSuspension(context, request.operation));
    case 'delete':
      return planDeletion(context, request.target);
    case 'reconcile':
      return { ...planRemoval(context, twinsAmong(context, request.objects)), wanted };
  }
}

function wanting(wanted: Wanted, targets: string[], steps: PlannedStep[]): Wanted {
  const all = [...new Set([...wanted.targets, ...targets])];
  if (!wanted.removed) return { targets: all };
  const restored = new Set(steps.flatMap(({ resource }) => [resource, bindingName(resource)]));
  return { targets: all, removed: wanted.removed.filter((name) => !restored.has(name)) };
}

/** A shared object under a parent that the input no longer asks for would be wrong for every account. */
function checkSharedParents(context: PlanningContext, steps: readonly PlannedStep[]): void {
  const { objects, wiring } = context;
  const standing = (name: string) => {
    const object = objects.current(name);
    return object?.status === 'missing' ? undefined : object;
  };
  for (const { resource, needs = [] } of steps) {
    for (const { name } of needs) {
      const sharedKey = standing(name)?.sharedKey;
      if (sharedKey === undefined || standing(resource)) continue;
      if (!wiring.binding(bindingName(resource)).host.shared) continue;
      if (sharedKey === sharedKeyOf(context, wiring.binding(bindingName(name)), name)) continue;
      const message = `${resource} is shared, and needs another ${name} than the account has. Update the account first.`;
      throw new ProvisioError('invalid-input', message);
    }
  }
}

/** An item that was deleted on request is made again if it leaves its list and later comes back. */
function withoutBygoneItems(context: PlanningContext): Wanted {
  const { wanted, items } = context;
  const isBygone = (name: string) => {
    const resource = bindingName(name);
    return (
      items.get(resource)?.has(name.slice(resource.length + 1, -1)) === false && resource !== name
    );
  };
  return { ...wanted, removed: wanted.removed?.filter((name) => !isBygone(name)) };
}

function planDeletion(context: PlanningContext, target: string | undefined) {
  const { objects, wanted } = context;
  if (target === undefined)
    return { ...planRemoval(context, objects.all), wanted: { targets: [] } };
  const targeted = targetedObjects(context, target);
  const subtree = withDependents(context, targeted);
  const going = new Set([...subtree, ...objects.all.filter(({ retired }) => retired)]);
  const doomed = new Set([...subtree, ...unreferenced(context, going)]);
  const survives = (name: string) =>
    objects.named(name).some((each) => isCurrent(each) && !subtree.has(each));
  const removed = [...subtree].map(({ name }) => name).filter((name) => !survives(name));
  if (!target.includes('[')) removed.push(...targeted.map(({ name }) => bindingName(name)));
  return {
    ...planRemoval(context, [...doomed]),
    wanted: { ...wanted, removed: [...new Set([...(wanted.removed ?? []), ...removed])] },
  };
}

/** Everything that the account should have today: what it asked for, and what it holds besides. */
function planConvergence(context: PlanningContext, task: 'converge' | 'repair'): PlannedStep[] {
  const { wiring, edits, wanted, objects } = context;
  const isDefined = (target: string) => {
    if (!wiring.providers.has(providerOf(target))) return false;
    const { bindings, steps } = wiring.provider(providerOf(target));
    return target === providerOf(target) || bindings.has(target) || steps.has(target);
  };
  // A provider stands for all its resources when none is listed, but not because the last one left.
  const wasListed = (target: string) =>
    objects.all.some(({ provider, details }) => provider === target && details.listed);
  const asked = wanted.targets
    .filter(isDefined)
    .flatMap((target) =>
      targetBindings(wiring, target).filter(({ listed }) => listed || !wasListed(target)),
    );
  const nodes = select(wiring, edits, asked);
  const reached = new Set(nodes.map(({ binding }) => binding));
  const needed = new Set(
    nodes.flatMap(({ binding }) => binding.needs.map(({ resource }) => resource)),
  );

  // An object goes when the config drops it or stops asking for it, or along with the one step that
  // triggers it. Losing its dependents, a delete of another, or an edited trigger never removes it.
  const stays = (object: HeldObject, binding: Binding) =>
    reached.has(binding)
      ? needed.has(binding.name) || !!wanted.removed?.length
      : isDefined(binding.name) && (binding.listed || !object.details.listed);
  const kept = new Set<Binding>();
  for (const object of objects.all) {
    if (!isCurrent(object) || object.details.triggered) continue;
    const binding = wiring.bindingOf(object);
    if (stays(object, binding)) kept.add(wiring.binding(binding.name));
  }
  const selected = select(wiring, edits, [...asked, ...kept], (binding) => reached.has(binding));
  const steps = planInstances(context, selected, task, new Set(wanted.removed));
  return withFollowers(context, steps, task);
}

function planAdoption(context: PlanningContext, name: string): PlannedStep {
  const { wiring, edits, objects } = context;
  const binding = wiring.binding(bindingName(name), 'to adopt');
  const refuse = (why: string) =>
    new ProvisioError('invalid-input', `${name} cannot be adopted: ${why}`);
  if (!binding.resource.read && !binding.resource.readById) throw refuse('it has no read method.');
  if (objects.current(name)) throw refuse('the account has one already.');
  const steps = planInstances(context, select(wiring, edits, [binding]), 'adopt');
  const step = steps.find(({ resource }) => resource === name);
  if (!step) throw refuse("the account's input asks for no such object (see `when` and `each`).");
  const lacking = step.needs?.find((need) => !need.optional && !objects.current(need.name));
  if (lacking) throw refuse(`it needs ${lacking.name}. Create or adopt that first.`);
  const stepName = `${binding.provider.name}::adopt-${binding.name.slice(binding.provider.name.length + 1)}`;
  return { task: 'adopt', name: stepName, resource: name, after: [], needs: step.needs };
}
