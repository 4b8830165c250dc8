// Removal is what is recorded less what is wanted, dependents first.
import { reach, removalOrder } from '@provisio/core/internal';
import type { Change } from '../journal/events.js';
import {
  isCurrent,
  isLeft,
  possibleEdges,
  type Edge,
  type ObjectRecord,
} from '../records/record.js';
import type { Records } from '../records/records.js';
import { undoMethodOf, whyUndeletable } from '../wiring/binding.js';
import type { RunContext } from './context.js';
import type { Turn } from './converge.js';
import { skip, type Move, type MoveOf } from './move.js';
import { toSteps, type StagePlan } from './stage-plan.js';

/** Removes these objects by their stored edges. */
export function planRemoval({ wiring }: RunContext, doomed: Iterable<ObjectRecord>): StagePlan {
  const byKey = new Map([...doomed].map((record) => [record.key, record]));
  const records = [...byKey.values()];
  const ordered = removalOrder(
    records.map((record) => ({
      name: record.key,
      needs: possibleEdges(record).map(({ key, removeFirst }) => ({ name: key, removeFirst })),
      priority: wiring.bindingOf(record).priority,
    })),
  );
  const steps = toSteps(ordered, (key) => {
    const record = byKey.get(key) as ObjectRecord;
    return {
      task: 'remove',
      name: wiring.bindingOf(record).steps.delete,
      resource: record.name,
      key,
    };
  });
  const inUse = records.filter(({ use }) => use === 'wanted');
  return {
    stage: 'cleanup',
    steps,
    moves: inUse.map((record) => ({ do: 'retire', record, as: 'retired' })),
  };
}

/** Of these objects and the retired ones, those that nothing which stays still needs. */
export function unreferenced(records: Records, unwanted: Iterable<ObjectRecord>): ObjectRecord[] {
  const going = new Set([...unwanted, ...records.all.filter(({ use }) => use !== 'wanted')]);
  const staying = records.all.filter((record) => !going.has(record) && !isLeft(record));
  const needed = reach(staying, (record) => records.parentsOf(possibleEdges(record)));
  return [...going].filter((record) => !needed.has(record));
}

/** By key, the records whose `edgesOf` lead straight to it. */
export function dependentsIn(records: Records, edgesOf: (record: ObjectRecord) => Edge[]) {
  const dependents = new Map(records.all.map(({ key }) => [key, [] as ObjectRecord[]]));
  for (const record of records.all) {
    for (const { key } of edgesOf(record)) dependents.get(key)?.push(record);
  }
  return ({ key }: ObjectRecord) => dependents.get(key) ?? [];
}

export function nextRemovingMove(turn: Turn): Move {
  const { context, step, seen } = turn;
  const record = context.records.get(step.plan.key);
  if (!record) return skip('unchanged');
  if (record.sharing && !step.change) return { do: 'release', record };
  const { is } = record.presence;
  if (is === 'reserved') return { do: 'forget', record, note: 'It was never made.' };

  const disposal = disposalOf(turn, record);
  const leavesNoTrace = record.kind === 'action' && disposal.do === 'forget';
  if (is === 'uncertain' && !leavesNoTrace) return { do: 'settle', record };
  // A late create may be the recorded one after all, a stranded object's successor may have its id,
  // and what was left behind may have been adopted.
  const mayBeAnothers =
    record.marker?.late || is === 'stranded' || (is === 'left-behind' && disposal.do === 'delete');
  if (!mayBeAnothers) return disposal;
  const observed = seen.get(record.key);
  if (!observed) return { do: 'read', record, asks: 'owner' };
  return observed.is === 'taken'
    ? { do: 'forget', record, note: 'Another record has this object.' }
    : disposal;
}

function isRetained(
  { context, binding }: Turn,
  { ownership, resource, key }: ObjectRecord,
): boolean {
  if (ownership === 'adopted') return true;
  // Keys sort by age. An account need not have been updated while the config had `retain`.
  const wasRetained =
    ownership === 'retained' || key < (context.wiring.formerlyRetained.get(resource) ?? '');
  return binding.host.retain ?? wasRetained;
}

function disposalOf(turn: Turn, record: ObjectRecord): MoveOf<'forget' | 'leave' | 'delete'> {
  const { context, step, binding } = turn;
  const { records } = context;
  const { presence, sharing, key } = record;
  const forget = (leftBehind?: string) => ({ do: 'forget', record, leftBehind }) as const;
  const leave = (reason: string) => ({ do: 'leave', record, reason }) as const;
  if (presence.is === 'abandoned') return leave(presence.reason);
  if (record.ownership === 'borrowed' || records.heirOf(record)) return forget();

  const isRollback = step.stage === 'rollback';
  const method = isRollback ? undoMethodOf(binding) : 'delete';
  const obstacle = whyUndeletable(binding, method);
  const retained = isRetained(turn, record);
  // One read said that it is missing, so the delete is sent, unless it could hit a successor.
  const mayBeSucceeded = sharing ?? records.current(record.name);
  if (presence.is === 'missing' && (mayBeSucceeded || retained || obstacle !== undefined))
    return forget();
  // What a failed run made stays on record for as long as it stays, or the next would make a twin.
  const isOfFailedRun = record.use === 'undone' || presence.is === 'left-behind';
  if (record.kind === 'action' && !(isOfFailedRun && binding.resource.delete)) return forget();
  if (retained) {
    const reason = 'It is retained: Provisio never deletes it.';
    return isOfFailedRun || sharing ? leave(reason) : forget(reason);
  }
  if (obstacle !== undefined) return leave(obstacle);
  // A verification cannot be undone while its TXT record stands, which an earlier run may have made.
  const staying = isRollback ? records.removedBefore(record).find(isCurrent) : undefined;
  if (staying) return leave(`It can be removed only after ${staying.name}, which is still in use.`);

  const change: Change =
    step.change?.verb === 'delete'
      ? step.change
      : { verb: 'delete', key, callKey: context.newKey() };
  return { do: 'delete', record, change, method };
}
