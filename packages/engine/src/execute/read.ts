// Moves that only look: before a repair, a reuse or a doubtful delete, and to adopt.
import { findRecorded } from '@provisio/store/internal';
import type { MoveOf, Reply } from '../model/move.js';
import { remoteIdOf, shownBy, stateOf, type ObjectRecord } from '../records/record.js';
import type { Attempt } from './attempt.js';
import { Postponed, refusal } from './failure.js';
import type { CallSite } from './method-call.js';
import { readState, replyOf } from './results.js';
import type { Services } from './services.js';
import { subjectOf, type Subject } from './step-context.js';

/** Whether another record, of any account, has the object with this id. */
export async function isRecorded(
  { run }: Attempt,
  record: ObjectRecord,
  remoteId: string | undefined,
) {
  if (remoteId === undefined) return false;
  const { provider, type, key: except } = record;
  await run.writer.flush();
  return (
    (await findRecorded(run.services.store.general, { provider, type, remoteId, except })) !==
    undefined
  );
}

export async function read(attempt: Attempt, { record, asks }: MoveOf<'read'>): Promise<void> {
  const { run, binding, records, seen } = attempt;
  if (asks !== 'service' && (await isRecorded(attempt, record, remoteIdOf(record)))) {
    seen.set(record.key, { is: 'taken' });
    return;
  }
  let state: unknown = stateOf(record);
  if (asks !== 'owner') {
    await attempt.prepareToRead();
    const askedAt = attempt.now;
    state = await readState(run.services.caller, attempt, subjectOf(records, record));
    const until = shownBy(record, binding.settleMs);
    if (state === undefined && askedAt < until) throw new Postponed(until);
  }
  seen.set(record.key, state === undefined ? { is: 'missing' } : { is: 'present', state });
}

/** Reads the object with this id. It must exist, and be on no account's record. */
export async function readForAdoption(
  { caller, store }: Services,
  site: CallSite,
  subject: Subject,
  id: string,
): Promise<Reply> {
  const {
    provider: { name: provider },
    type,
  } = site.binding;
  const state = await readState(caller, site, subject, id);
  if (state === undefined)
    throw refusal('not-found', `${provider} has no ${type} with the id ${JSON.stringify(id)}.`);
  const reply = replyOf(site, state);
  const remoteId = reply.remoteId ?? id;
  const holder = await findRecorded(store.general, { provider, type, remoteId });
  if (!holder) return reply;
  const whose =
    holder.account === null ? 'a shared' : `account ${JSON.stringify(holder.account)}'s`;
  throw refusal(
    'foreign',
    `The ${type} ${JSON.stringify(remoteId)} is on record already, as ${whose} ${holder.name}.`,
  );
}

export function adopt(attempt: Attempt, move: MoveOf<'adopt'>): Promise<void> {
  const { run, binding, records } = attempt;
  const subject = subjectOf(records, move.record);
  const work = async () => {
    await attempt.prepareToRead();
    const reply = await readForAdoption(run.services, attempt, subject, move.id);
    attempt.apply(move, { is: 'done', reply });
    await run.writer.flush();
  };
  // Under a lock, or two accounts could adopt one object at once.
  return attempt.locked(subject, work, ['adopt', binding.type, move.id]);
}
