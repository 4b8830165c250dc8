import { order } from '@provisio/core/internal';
import type { PlannedStep } from '../journal/events.js';
import {
  isCurrent,
  isPresent,
  isSuspended,
  stateOf,
  type ObjectRecord,
} from '../records/record.js';
import { toStored } from '../records/stored.js';
import { fieldOf, isSame } from '../values.js';
import type { Binding } from '../wiring/binding.js';
import type { RunContext } from './context.js';
import type { Turn } from './converge.js';
import { driftedState, driftOf } from './drift.js';
import { skip, type Move, type MoveOf } from './move.js';
import { nearestKept, toSteps } from './stage-plan.js';

type Toggle = 'suspend' | 'resume';

/** Suspends dependents first; resumes parents first. */
export function planSuspension(
  { records, wiring, request }: RunContext,
  task: Toggle,
): PlannedStep[] {
  const parentsOf = ({ needs }: ObjectRecord) => records.parentsOf(needs).filter(isCurrent);
  const parentsFirst = order(
    records.all.filter(isCurrent).map((record) => ({
      name: record.key,
      after: parentsOf(record).map(({ key }) => key),
      record,
    })),
  ).map(({ record }) => record);

  // A request to suspend also looks at what is suspended, since that may have been lifted by hand.
  const isLookedAt = (record: ObjectRecord) =>
    request.operation === 'suspend' && wiring.bindingOf(record).resource.read !== undefined;
  const isAffected = (record: ObjectRecord) =>
    record.kind === 'resource' &&
    (isSuspended(record)
      ? task === 'resume' || isLookedAt(record)
      : task === 'suspend' && isPresent(record));
  const parents = nearestKept(parentsFirst, parentsOf, isAffected);
  const affected = parentsFirst.filter(isAffected);
  const nodes = new Map(affected.map(({ key }) => [key, { name: key, after: [] as string[] }]));
  for (const record of affected) {
    for (const parent of parents.get(record) ?? []) {
      if (task === 'resume') nodes.get(record.key)?.after.push(parent.key);
      else nodes.get(parent.key)?.after.push(record.key);
    }
  }
  return toSteps(order([...nodes.values()]), (key) => {
    const record = records.get(key) as ObjectRecord;
    return { task, name: wiring.bindingOf(record).steps[task], resource: record.name, key };
  });
}

function whyNotSuspendable(binding: Binding, record: ObjectRecord): string | undefined {
  if (record.sharing) return 'It is shared with other accounts.';
  if (record.ownership === 'borrowed') return "It is someone else's.";
  return binding.resource.suspend ? undefined : `${binding.name} has no suspend method.`;
}

export function nextSuspendingMove({ context, step, binding, seen }: Turn, verb: Toggle): Move {
  const record = context.records.get(step.plan.key) as ObjectRecord;
  const { key } = record;
  const obstacle = whyNotSuspendable(binding, record);
  if (obstacle) return skip('unsupported', obstacle);
  if (verb === 'suspend' && isSuspended(record) && !step.change) {
    if (!seen.has(key)) return { do: 'read', record, asks: 'service' };
    if (driftedState(binding, record, seen) === undefined) return skip('unchanged');
  }
  const change = step.change ?? { verb, key, callKey: context.newKey(), before: toStored(record) };
  return { do: verb, record, change };
}

/** Drift that a repair's update did not reach may be a suspension that was made or lifted by hand. */
export function toggleAfterRepair(
  binding: Binding,
  { record, change }: MoveOf<'update' | 'relink'>,
  updated: unknown,
): Toggle | undefined {
  if (change.state === undefined || !isCurrent(record) || whyNotSuspendable(binding, record))
    return undefined;
  if (isSuspended(record)) return 'suspend';
  const drift = driftOf(binding, stateOf(record), change.state);
  return drift.some(({ field, to }) => isSame(fieldOf(updated, field), to)) ? 'resume' : undefined;
}
