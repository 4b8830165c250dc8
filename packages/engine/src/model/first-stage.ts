// How each operation begins.
import { ProvisioError } from '@provisio/core';
import { invalidInput, mergePatch, reach, unknownName } from '@provisio/core/internal';
import type { PlannedStep } from '../journal/events.js';
import type { Request, Wanted } from '../journal/request.js';
import {
  copyOf,
  isCurrent,
  possibleEdges,
  remoteIdOf,
  type ObjectRecord,
} from '../records/record.js';
import { fromStored } from '../records/stored.js';
import { parseAddress } from '../wiring/address.js';
import { select, type Selected } from '../wiring/selection.js';
import type { Wiring } from '../wiring/wiring.js';
import type { RunContext, StoredAccount } from './context.js';
import { sharedKeyOf } from './inputs.js';
import { dependentsIn, planRemoval, unreferenced } from './removal.js';
import type { StagePlan } from './stage-plan.js';
import { planSuspension } from './suspension.js';
import { stepsFor, treeOf, wholeTreeOf, withFollowers } from './tree.js';

export const isLive = (status: string): boolean => status === 'active' || status === 'suspended';

/** Whether the operation makes or changes objects by the account's input. */
export const mapsInput = ({ operation }: Request): boolean =>
  ['create', 'update', 'repair', 'adopt'].includes(operation);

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

/** The input as mappings see it. Unless `isEnforced`, one that does not fit is taken as it is. */
export function throughHostSchema(wiring: Wiring, input: unknown, isEnforced: boolean): unknown {
  const result = wiring.settings.input?.safeParse(input);
  if (result?.success) return result.data;
  if (!result || !isEnforced) return input;
  throw invalidInput("The account's input", result.error.issues, input);
}

/** Plans how a run begins, and what the account will have asked for once it has succeeded. */
export function planFirstStage(context: RunContext): StagePlan & { wanted: Wanted } {
  const { wanted, request } = context;
  const { operation } = request;
  switch (operation) {
    case 'create':
    case 'adopt': {
      const steps =
        operation === 'create'
          ? planCreation(context, request.targets)
          : [planAdoption(context, request.resource)];
      checkSharedParents(context, steps);
      return {
        stage: 'apply',
        steps,
        wanted: wanting(wanted, 'targets' in request ? request.targets : [], steps),
      };
    }
    case 'update':
    case 'repair': {
      const task = operation === 'update' ? 'converge' : 'repair';
      const steps = withFollowers(context, stepsFor(context, wholeTreeOf(context), task), task);
      return {
        stage: 'apply',
        steps,
        wanted: operation === 'update' ? withoutUnlistedItems(context) : wanted,
      };
    }
    case 'suspend':
    case 'resume':
      return { stage: 'apply', steps: planSuspension(context, operation), wanted };
    case 'delete':
      return planDeletion(context, request.target);
    case 'reconcile': {
      const twins = request.objects.map(fromStored).filter((late) => mayBeTwin(context, late));
      return { ...planRemoval(context, twins), wanted };
    }
  }
}

const sameForAll = new WeakMap<readonly Selected[], PlannedStep[]>();

/** Where no account can change a create's steps, runs share one list, which is never changed. */
function planCreation(context: RunContext, targets: string[]): PlannedStep[] {
  const { selected } = context.triggers.selectionOf(targets, context.edits);
  const known = sameForAll.get(selected);
  if (known) return known;
  const steps = stepsFor(context, treeOf(context, selected), 'ensure');
  const varies = selected.some(({ binding: { host } }) => host.when ?? host.each ?? host.shared);
  if (!varies) sameForAll.set(selected, steps);
  return steps;
}

function planAdoption(context: RunContext, name: string): PlannedStep {
  const { wiring, edits, records } = context;
  const { resource, provider } = parseAddress(name);
  const binding = wiring.binding(resource, 'to adopt');
  const refuse = (why: string) =>
    new ProvisioError('invalid-input', `${name} cannot be adopted: ${why}`);
  if (!binding.resource.read && !binding.resource.readById) throw refuse('it has no read method.');
  if (records.current(name)) throw refuse('the account has one already.');
  const node = treeOf(context, select(wiring, edits, [binding])).find((each) => each.name === name);
  if (!node) throw refuse("the account's input asks for no such object (see `when` and `each`).");
  const lacking = node.needs.find((need) => !need.optional && !records.current(need.name));
  if (lacking) throw refuse(`it needs ${lacking.name}. Create or adopt that first.`);
  const stepName = `${provider}::adopt-${resource.slice(provider.length + 1)}`;
  return { task: 'adopt', name: stepName, resource: name, after: [], needs: node.needs };
}

function wanting(wanted: Wanted, targets: string[], steps: PlannedStep[]): Wanted {
  const all = [...new Set([...wanted.targets, ...targets])];
  if (!wanted.removed) return { targets: all };
  const restored = new Set(
    steps.flatMap(({ resource }) => [resource, parseAddress(resource).resource]),
  );
  return { targets: all, removed: wanted.removed.filter((name) => !restored.has(name)) };
}

/** A shared object under a parent that the input no longer asks for would be wrong for every account. */
function checkSharedParents(context: RunContext, steps: readonly PlannedStep[]): void {
  const { records, wiring } = context;
  for (const { resource, needs = [] } of steps) {
    for (const { name } of needs) {
      const parent = records.present(name);
      if (!parent?.sharing || records.present(resource)) continue;
      if (!wiring.binding(parseAddress(resource).resource).host.shared) continue;
      if (parent.sharing.key === sharedKeyOf(context, wiring.binding(parent.resource), parent.item))
        continue;
      const message = `${resource} is shared, and needs another ${name} than the account has. Update the account first.`;
      throw new ProvisioError('invalid-input', message);
    }
  }
}

/** An item that was deleted on request is made again if it leaves its list and later comes back. */
function withoutUnlistedItems({ wanted, items }: RunContext): Wanted {
  const isListed = (name: string) => {
    const { resource, item } = parseAddress(name);
    return item === undefined || items.get(resource)?.has(item) !== false;
  };
  return { ...wanted, removed: wanted.removed?.filter(isListed) };
}

function planDeletion(context: RunContext, target: string | undefined) {
  const { records, wanted } = context;
  if (target === undefined)
    return { ...planRemoval(context, records.all), wanted: { targets: [] } };
  const targeted = targetedRecords(context, target);
  const dependentsOf = dependentsIn(records, possibleEdges);
  const subtree = reach(targeted, (record) => [
    ...dependentsOf(record),
    ...records.removedBefore(record),
  ]);
  const survives = (name: string) =>
    records.named(name).some((each) => isCurrent(each) && !subtree.has(each));
  const removed = [...subtree].map(({ name }) => name).filter((name) => !survives(name));
  if (parseAddress(target).item === undefined)
    removed.push(...targeted.map(({ resource }) => resource));
  return {
    ...planRemoval(context, [...subtree, ...unreferenced(records, subtree)]),
    wanted: { ...wanted, removed: [...new Set([...(wanted.removed ?? []), ...removed])] },
  };
}

/** What a delete's target names: an object, a resource, a step or a provider. */
function targetedRecords({ wiring, records }: RunContext, target: string): ObjectRecord[] {
  const isStep = parseAddress(target).resource.includes('::');
  const { name, resource, item } = parseAddress(
    isStep ? wiring.step(target, 'the target').binding.name : target,
  );
  const found = records.all.filter((record) =>
    [record.name, record.resource, record.provider].includes(name),
  );
  if (found.length > 0) return found;
  // Nothing to delete is fine, but a mistyped name is not.
  if (!resource.includes('.')) wiring.provider(name, 'the target');
  else if (!wiring.binding(resource, 'the target').host.each && item !== undefined) {
    throw unknownName('resource', name, [resource], 'the target');
  }
  return [];
}

/**
 * Whether what a worker made after it had lost its lease may be another object than the one that its
 * successor recorded. Removal looks once more before it deletes any.
 */
function mayBeTwin({ records, wiring }: RunContext, late: ObjectRecord): boolean {
  const recorded = records.get(late.marker?.key);
  const { find, idempotent } = wiring.bindingOf(late).resource;
  if (late.presence.is === 'uncertain') {
    // With no way to look, the successor has halted over this very create, and so reported it.
    if (!find) return !recorded && idempotent !== undefined;
    return !recorded || remoteIdOf(recorded) !== undefined;
  }
  if (!recorded || recorded.presence.is === 'abandoned') return true;
  return (copyOf(recorded)?.firstId ?? remoteIdOf(recorded)) !== remoteIdOf(late);
}
