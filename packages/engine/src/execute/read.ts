// Moves that only look: before a repair, a reuse or a doubtful delete, and to adopt.
import { findRecorded } from '@provisio/store/internal';
import type { MoveOf, Reply } from '../model/move.js';
import { remoteIdOf, shownBy, stateOf, type ObjectRecord } from '../records/record.js';
import type { Attempt } from './attempt.js';
import { Postponed, refusal } from './failure.js';
import { readState, replyOf } from './results.js';
import { subjectOf, type CallSite, type Subject } from './step-context.js';

/** Whether another record, of any account, has the object with this id. */
export async function isRecorded({ run }: Attempt, record: ObjectRecord, remoteId?: string) {
  if (remoteId === undefined) return false;
  const object = { provider: record.provider, type: record.type, remoteId, except: record.key };
  await run.writer.flush();
  return (await findRecorded(run.services.store.general, object)) !== undefined;
}

export async function read(attempt: Attempt, { record, asks }: MoveOf<'read'>): Promise<unknown> {
  const { binding, records, seen } = attempt;
  if (asks !== 'service' && (await isRecorded(attempt, record, remoteIdOf(record))))
    return seen.set(record.key, { is: 'taken' });
  let state: unknown = stateOf(record);
  if (asks !== 'owner') {
    const askedAt = await attempt.prepareToRead();
    state = await readState(attempt, subjectOf(records, record));
    const until = shownBy(record, binding.settleMs);
    if (state === undefined && askedAt < until) throw new Postponed(until);
  }
  return seen.set(record.key, state === undefined ? { is: 'missing' } : { is: 'present', state });
}

/** Reads the object with this id. It must exist, and be on no account's record. */
export async function readToAdopt(site: CallSite, subject: Subject, id: string): Promise<Reply> {
  const [provider, type] = [site.binding.provider.name, site.binding.type];
  const state = await readState(site, { ...subject, state: { id }, id });
  if (state === undefined)
    throw refusal('not-found', `${provider} has no ${type} with the id ${JSON.stringify(id)}.`);
  const reply = replyOf(site, state);
  const remoteId = reply.remoteId ?? id;
  const holder = await findRecorded(site.services.store.general, { provider, type, remoteId });
  if (!holder) return reply;
  const { account, name } = holder;
  const whose = account === null ? 'a shared' : `account ${JSON.stringify(account)}'s`;
  const message = `The ${type} ${JSON.stringify(remoteId)} is on record already, as ${whose} ${name}.`;
  throw refusal('foreign', message);
}

export function adopt(attempt: Attempt, move: MoveOf<'adopt'>): Promise<void> {
  const subject = subjectOf(attempt.records, move.record);
  const work = async () => {
    await attempt.prepareToRead();
    attempt.apply(move, { is: 'done', reply: await readToAdopt(attempt, subject, move.id) });
    await attempt.run.writer.flush();
  };
  // Under a lock, or two accounts could adopt one object at once.
  return attempt.locked(subject, work, ['adopt', attempt.binding.type, move.id]);
}
