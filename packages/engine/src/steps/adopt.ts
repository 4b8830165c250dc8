import { findRecorded, type Store } from '@provisio/store/internal';
import { newId } from '../ids.js';
import { amend, type HeldObject } from '../journal/holdings.js';
import { blankObject } from '../plan/decide.js';
import type { Attempt } from './attempt.js';
import { desiredOf, needsOf } from './converge.js';
import type { Caller, CallSite } from './method-call.js';
import { readState, remoteIdOf, withState } from './results.js';
import { Setback } from './setback.js';
import { joinOrReserve } from './shared.js';

/** Reads the object with this id. It must exist, and be on no account's record. */
export async function readForAdoption(
  { caller, store }: { caller: Caller; store: Store },
  site: CallSite,
  object: HeldObject,
  id: string,
): Promise<unknown> {
  const { provider, type } = object;
  const state = await readState(caller, site, object, id);
  if (state === undefined) {
    throw new Setback('refused', `${provider} has no ${type} with the id ${JSON.stringify(id)}.`, {
      code: 'not-found',
    });
  }
  const remoteId = remoteIdOf(site, state) ?? id;
  const holder = await findRecorded(store.general, { provider, type, remoteId });
  if (holder) {
    const whose =
      holder.account === null ? 'a shared' : `account ${JSON.stringify(holder.account)}'s`;
    const message = `The ${type} ${JSON.stringify(remoteId)} is on record already, as ${whose} ${holder.name}.`;
    throw new Setback('refused', message, { code: 'foreign' });
  }
  return state;
}

export async function adopt(attempt: Attempt): Promise<void> {
  const { run, binding, step, objects } = attempt;
  const { request } = run;
  const needs = needsOf(attempt);
  if (!needs || request.operation !== 'adopt') return;
  const desired = desiredOf(attempt, needs);
  const change = step.change ?? { verb: 'adopt' as const, key: newId() };
  const blank = blankObject(binding, change.key, desired);
  if (desired.sharedKey !== undefined && !step.change) {
    if (!(await joinOrReserve(attempt, blank, change))) return;
  }

  // Under a lock, or two accounts could adopt one object at once.
  const work = async () => {
    await attempt.prepareToRead();
    const state = await readForAdoption(run.services, attempt, blank, request.id);
    const adopted = withState(attempt, { ...blank, status: 'active' }, state);
    const isSuperseded = (other: HeldObject) =>
      other.status === 'left-behind' && other.remoteId === adopted.remoteId;
    attempt.record({
      event: { type: 'done', change, effect: 'adopted', remoteId: adopted.remoteId },
      puts: [amend(adopted, { retain: !request.deletable || blank.details.retain })],
      drops: objects.named(blank.name).filter(isSuperseded),
    });
    await run.writer.flush();
  };
  await attempt.locked(blank, work, ['adopt', binding.type, request.id]);
}
