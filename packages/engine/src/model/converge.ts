// The next move of a step that makes one object exist and, unless it only ensures that, match its input.
import type { Change } from '../journal/events.js';
import type { StepProgress } from '../journal/progress.js';
import { isPresent, type Edge, type ObjectRecord } from '../records/record.js';
import { toStored } from '../records/stored.js';
import type { Address } from '../wiring/address.js';
import type { Binding } from '../wiring/binding.js';
import { compare, isPredecessor, reuseOf, type Desired } from './compare.js';
import type { RunContext } from './context.js';
import { driftedState } from './drift.js';
import { failureSeenBy, inputOf, sharedKeyOf } from './inputs.js';
import {
  changeNaming,
  lockFor,
  skip,
  type Move,
  type MoveOf,
  type Seen,
  type Skip,
} from './move.js';

/** A step, and what its next move is chosen from. */
export interface Turn {
  context: RunContext;
  step: StepProgress;
  binding: Binding;
  seen: Seen;
}

export function nextConvergingMove(turn: Turn): Move {
  const { context, step, binding } = turn;
  const { records } = context;
  const { change, plan } = step;
  if (change?.verb === 'create') return createOf(turn, change);
  if (change?.before) {
    const record = records.get(change.key) as ObjectRecord;
    return lockFor(step, record, change.needs) ?? updateOf(binding, record, change);
  }

  const isRepeated = plan.task === 'trigger' && binding.kind === 'action';
  const current = isRepeated ? undefined : records.current(plan.resource);
  const onlyEnsures = plan.task === 'ensure' || plan.task === 'trigger';
  if (current && isPresent(current) && onlyEnsures) return skip('unchanged');
  const needs = edgesOf(turn);
  const delay = cutOff(turn) ?? (current ? undefined : awaitSignal(turn));
  if (delay) return delay;
  if ('do' in needs) return needs;
  const inspection = current && plan.task === 'repair' ? inspect(turn, current) : undefined;
  if (inspection) return inspection;

  if (current && isPresent(current)) return bringInLine(turn, current, needs);
  const desired = desiredOf(turn, needs);
  return (
    (isRepeated ? undefined : reuse(turn, desired, current)) ?? beginCreate(turn, desired, current)
  );
}

export function nextAdoptingMove(turn: Turn): Move {
  const { context, step, binding } = turn;
  const { request } = context;
  const needs = edgesOf(turn);
  if ('do' in needs) return needs;
  if (request.operation !== 'adopt') throw new Error('Only an adoption has a step that adopts.');
  const change: Change = { verb: 'adopt', key: step.change?.key ?? context.newKey() };
  const stored = context.records.get(change.key);
  // A shared object that was left behind, or that a superseded run was removing.
  if (stored && stored.presence.is !== 'reserved') {
    const { input } = desiredOf(turn, needs);
    return updateOf(binding, stored, {
      verb: 'record',
      key: stored.key,
      input,
      needs,
      before: toStored(stored),
    });
  }
  const record = stored ?? blankRecord(binding, step.address, change.key, desiredOf(turn, needs));
  if (record.sharing && !stored) return { do: 'join', record, change };
  return { do: 'adopt', record, change, id: request.id, deletable: request.deletable };
}

/** Whether something that the step needs has been left for after the point of no return. */
export function needsDeferred({ after, plan }: StepProgress): boolean {
  const isNeeded = (name: string) => plan.needs?.some((need) => need.name === name);
  return after.some((each) => each.skipped === 'deferred' && isNeeded(each.plan.resource));
}

function cutOff({ context, step }: Turn): Skip | undefined {
  if (needsDeferred(step)) return skip('deferred');
  const hasFallen = (position: number) => {
    const { status, skipped } = context.progress.stepAt(step.index - step.position + position);
    return status === 'failed' || skipped === 'unreached';
  };
  const { triggeredBy } = step.plan;
  if (!triggeredBy?.length || !triggeredBy.every(hasFallen)) return undefined;
  return skip('unreached', 'The step that triggers it did not succeed.');
}

function awaitSignal({ context, step, binding }: Turn): Move | undefined {
  const { waitFor, host } = binding;
  if (!waitFor || context.signals.has(waitFor.signal)) return undefined;
  if (!host.optional || step.plan.task === 'ensure') return { do: 'wait', waitFor };
  const note = `It is optional, and the signal "${waitFor.signal}" has not come.`;
  return { do: 'wait', waitFor, otherwise: skip('unreached', note) };
}

/** The step's edges to the objects that it needs, or its end for lack of one. */
function edgesOf({ context, step }: Turn): Edge[] | Skip {
  const edges: Edge[] = [];
  for (const { alias, name, item, removeFirst, optional } of step.plan.needs ?? []) {
    const parent = context.records.present(name);
    if (parent) edges.push({ alias, key: parent.key, item, removeFirst });
    else if (!optional) return skip('unreached', `It needs ${name}, which is not there.`);
  }
  return edges;
}

function desiredOf({ context, step, binding }: Turn, needs: Edge[]): Desired {
  const input = inputOf(context, binding, step, context.records.statesOf(needs));
  return { input, needs, sharedKey: sharedKeyOf(context, binding, step.address.item) };
}

/** A repair reads first, and brings the record's presence in line with what it saw. */
function inspect({ step, binding, seen }: Turn, record: ObjectRecord): Move | undefined {
  if (!binding.resource.read) return undefined;
  // Another account may have put a new shared object in a missing one's place.
  if (record.sharing && !isPresent(record)) return undefined;
  const observed = seen.get(record.key);
  if (!observed) return { do: 'read', record, asks: 'service' };
  if ((observed.is === 'present') === isPresent(record)) return undefined;
  return (
    lockFor(step, record) ?? { do: 'mark', record, as: isPresent(record) ? 'missing' : 'present' }
  );
}

function bringInLine(turn: Turn, record: ObjectRecord, needs: Edge[]): Move {
  const { context, step, binding, seen } = turn;
  const drifted = driftedState(binding, record, seen);
  // What a trigger made changes only to follow a parent, or to be repaired.
  const hasSameParents = () =>
    needs.every(({ key }) => record.needs.some((edge) => edge.key === key));
  if (step.plan.follows && drifted === undefined && hasSameParents()) return skip('unchanged');

  const desired = desiredOf(turn, needs);
  const difference = compare(binding, record, desired, context.records);
  const { unsure } = difference;
  if (difference.takes === 'replace') {
    const { deleteFirst, strands } = difference;
    const reused = binding.kind === 'resource' ? reuse(turn, desired, record) : undefined;
    if (reused) return reused;
    // An action leaves nothing to delete, so it waits for the point of no return and no longer.
    if (deleteFirst && (binding.kind === 'resource' || step.stage === 'apply')) {
      return { ...skip('deferred'), deletes: strands ? record : undefined, unsure };
    }
    if (strands) return lockFor(step, record) ?? { do: 'mark', record, as: 'stranded' };
    return beginCreate(turn, desired, record, unsure);
  }

  const canMend = binding.resource.update !== undefined && record.ownership !== 'borrowed';
  const mended = canMend ? drifted : undefined;
  if (difference.takes === 'nothing' && mended === undefined) {
    if (drifted === undefined) return skip('unchanged');
    return skip('unsupported', 'It has changed at the service, and Provisio cannot update it.');
  }
  const verb = difference.takes === 'update' || mended !== undefined ? 'update' : 'record';
  const change = changeOf(turn, verb, record, desired, { state: mended });
  const isUnsure = unsure && mended === undefined;
  return lockFor(step, record, needs) ?? { ...updateOf(binding, record, change), unsure: isUnsure };
}

/** Making again what is still there would make a twin, so that is read and taken back into use. */
function reuse(turn: Turn, desired: Desired, replaced: ObjectRecord | undefined): Move | undefined {
  const { context, step, binding, seen } = turn;
  for (const record of context.records.named(step.plan.resource)) {
    if (!isPredecessor(binding, record, desired)) continue;
    if (record.presence.is === 'reserved') return { do: 'discard', record };
    if (record.presence.is === 'uncertain') {
      if (step.change?.key === record.key) return { do: 'settle', record };
      return { do: 'take-up', record, change: changeNaming(step, record) };
    }
    const way = reuseOf(binding, record, desired, context.records);
    if (!way) continue;
    if (binding.kind === 'resource') {
      const observed = seen.get(record.key);
      const asks = binding.resource.read ? 'both' : 'owner';
      if (!observed) return { do: 'read', record: { ...record, needs: desired.needs }, asks };
      if (observed.is !== 'present') return { do: 'discard', record };
    }
    const state = binding.resource.update && driftedState(binding, record, seen);
    const verb = way === 'update' || state !== undefined ? 'update' : 'record';
    return updateOf(
      binding,
      record,
      changeOf(turn, verb, record, desired, { state, replaces: replaced?.key }),
    );
  }
  return undefined;
}

function changeOf(
  { context, binding: { version } }: Turn,
  verb: 'update' | 'record',
  record: ObjectRecord,
  { input, needs }: Desired,
  more: Pick<Change, 'state' | 'replaces'>,
): Change {
  const { key } = record;
  return {
    verb,
    key,
    callKey: context.newKey(),
    input,
    needs,
    version,
    before: toStored(record),
    ...more,
  };
}

export function updateOf(
  { listed, host }: Binding,
  record: ObjectRecord,
  change: Change,
): MoveOf<'update' | 'relink'> {
  const config = { listed, retain: host.retain };
  return { do: change.verb === 'update' ? 'update' : 'relink', record, change, config };
}

function beginCreate(
  turn: Turn,
  desired: Desired,
  replaced?: ObjectRecord,
  unsure?: boolean,
): Move {
  const { context, step, binding } = turn;
  // A lock that was taken to change the old object must not outlast the turn to a new one.
  if (replaced?.sharing?.locked) return { do: 'stop', record: replaced };
  const { version, type } = binding;
  const { input, needs } = desired;
  const key = context.newKey();
  const change: Change = {
    verb: 'create',
    key,
    input,
    needs,
    version,
    type,
    replaces: replaced?.key,
  };
  const record = blankRecord(binding, step.address, key, desired);
  if (record.sharing) return { do: 'join', record, change };
  return { do: 'create', record, change, trigger: triggerOf(turn, record), unsure };
}

/** Goes on with a create that has been begun. */
export function createOf(turn: Omit<Turn, 'seen'>, begun: Change): MoveOf<'create' | 'settle'> {
  const { context, step, binding } = turn;
  const { key, input, needs = [] } = begun;
  const record =
    context.records.get(key) ??
    blankRecord(binding, step.address, key, { input, needs, sharedKey: undefined });
  if (record.presence.is === 'uncertain') return { do: 'settle', record };
  // A look has shown that the last send made nothing, and the service may remember its key.
  const isResent = record.presence.is === 'reserved' && step.unknownAt !== undefined;
  const change = isResent ? { ...begun, callKey: context.newKey() } : begun;
  return { do: 'create', record, change, trigger: triggerOf(turn, record) };
}

function triggerOf(
  { context, step }: Omit<Turn, 'seen'>,
  record: ObjectRecord,
): ObjectRecord['trigger'] {
  if (step.stage !== 'triggers' && !step.plan.follows) return undefined;
  // One account's failure has no place in a record that others share.
  return { failure: record.sharing ? undefined : failureSeenBy(context, step) };
}

/** The record of an object that is about to be made. */
function blankRecord(
  binding: Binding,
  address: Address,
  key: string,
  desired: Desired,
): ObjectRecord {
  const { input, needs, sharedKey } = desired;
  const { type, kind, version, listed } = binding;
  // In the same order as `fromStored`, which keeps copies on V8's fast path.
  return {
    name: address.name,
    resource: address.resource,
    provider: address.provider,
    item: address.item,
    key,
    type,
    kind,
    presence: { is: 'reserved' },
    ownership: binding.host.retain ? 'retained' : 'own',
    sharing:
      sharedKey === undefined
        ? undefined
        : { key: sharedKey, locked: false, asked: { version, input } },
    use: 'wanted',
    input,
    version,
    needs,
    unconfirmed: undefined,
    listed,
    trigger: undefined,
    marker: undefined,
  };
}
