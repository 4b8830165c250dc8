// Sends a create, and deals with an object that turns out to be there already.
import type { Found } from '@provisio/core';
import type { Change } from '../journal/events.js';
import { declaredEdges } from '../model/compare.js';
import type { MoveOf, Result } from '../model/move.js';
import { withArticle } from '../problem.js';
import { isCurrent, remoteIdOf, type ObjectRecord } from '../records/record.js';
import { fieldOf } from '../values.js';
import type { Attempt } from './attempt.js';
import { outcomeOf, refusal, type StepFailure } from './failure.js';
import { checkState, idIn, look, replyOf, UnusableState } from './results.js';
import { subjectOf, type Subject } from './step-context.js';

type Create = MoveOf<'create'>;
type Existing = Exclude<Found, { is: 'absent' }>;
type Send = MoveOf<'create' | 'settle'>;

export async function create(attempt: Attempt, move: Create): Promise<unknown> {
  const { binding, records } = attempt;
  const { record, change } = move;
  attempt.where.step = binding.steps.create;
  // A look-up or an operator has said which object it is.
  if (record.presence.is === 'present') return applySent(attempt, move, { is: 'done' });
  const subject = subjectOf(records, record, change.callKey);
  const resultOf = (returned: unknown) => madeAs(attempt, checkState(attempt, 'create', returned));
  if (binding.local) return attempt.callLocally(move, subject, resultOf);
  const work = () => lookAndSend(attempt, move, subject);
  try {
    return await attempt.locked(subject, work, identityOf(attempt, record));
  } catch (error) {
    // A look found it to be ours, so it must not be forgotten.
    if (error instanceof UnusableState) attempt.apply(move, inDoubt(attempt, error));
    throw error;
  }
}

/** What `lookFirst` locks: two accounts that both saw nothing would both take one object for their own. */
export function identityOf({ binding, records }: Attempt, { input, needs }: ObjectRecord): unknown {
  const { lookFirst, immutable } = binding.resource;
  if (!lookFirst) return undefined;
  // Two accounts that borrow one parent have two keys for it.
  const parents = records.parentsOf(declaredEdges(binding, needs));
  const ids = parents.map((parent) => remoteIdOf(parent) ?? parent.key).sort();
  return [binding.type, immutable?.map((field) => fieldOf(input, field)) ?? input, ids];
}

async function lookAndSend(attempt: Attempt, move: Create, subject: Subject): Promise<void> {
  const { lookFirst, find } = attempt.binding.resource;
  if (lookFirst) {
    await attempt.prepareToRead();
    const found = await look(attempt, subject);
    if (found.is !== 'absent') return handleExisting(attempt, move, found);
  }
  try {
    const state = await send(attempt, move, move.change, subject);
    applySent(attempt, move, madeAs(attempt, state));
  } catch (error) {
    if (outcomeOf(error) !== 'conflict') throw error;
    const found = find && (await look(attempt, subject));
    if (found && found.is !== 'absent') return handleExisting(attempt, move, found);
    throw (error as StepFailure).as('refused', 'conflict');
  }
  // Whoever has the lock next must find an unmarked object on record, or could take it for their own.
  if (lookFirst) await attempt.run.writer.flush();
}

/** Journals the intent and sends the create. If that ends in doubt, the record says so. */
export async function send(attempt: Attempt, move: Send, change: Change, subject: Subject) {
  await attempt.intend(change);
  try {
    return checkState(attempt, 'create', await attempt.call('create', subject));
  } catch (error) {
    const failure = error as StepFailure;
    const isUnusable = failure instanceof UnusableState;
    // After a lost reply, a conflict may well be with our own object, unless an operator has said
    // that there is none. With no `find`, doubting that would halt the run again for ever.
    const mayBeOurs = move.do === 'settle' || attempt.binding.resource.find !== undefined;
    const isSuspect = failure.outcome === 'conflict' && attempt.step.unknownAt !== undefined;
    if (failure.outcome !== 'unknown' && !(isSuspect && mayBeOurs) && !isUnusable) throw error;
    applySent(attempt, move, inDoubt(attempt, failure));
    throw failure.as('unknown', isUnusable ? failure.code : undefined);
  }
}

export function madeAs(attempt: Attempt, state: unknown) {
  return { is: 'done', reply: replyOf(attempt, state), at: attempt.now } satisfies Result;
}

export function inDoubt({ step, now }: Attempt, failure?: StepFailure): Result {
  const made = failure instanceof UnusableState ? { reply: failure.state } : undefined;
  return { is: 'unknown', sentAt: step.sentAt ?? now, at: now, made };
}

function applySent(attempt: Attempt, move: Send, result: Result): void {
  const [record] = attempt.apply(move, result).puts ?? [];
  if (record) attempt.run.writer.noteSent(record);
}

export function handleExisting(attempt: Attempt, move: Create, { is, state }: Existing): void {
  if (is === 'ours') return applySent(attempt, move, madeAs(attempt, state));
  const { record, change } = move;
  const id = idIn(attempt, state);
  const same = attempt.records.sameObject(record, id).filter((it) => it.presence.is !== 'missing');
  if (same.some(({ key }) => key === change.replaces)) {
    const message = `The new ${record.type} cannot exist beside the one that it replaces (${id}). Its plugin must set deleteFirst.`;
    throw refusal('conflict', message);
  }
  if (attempt.binding.ifPresent === 'use' && state !== undefined)
    return void attempt.apply(move, { ...madeAs(attempt, state), is: 'borrowed' });
  const own = same.find(({ ownership }) => ownership !== 'borrowed');
  if (own) {
    const unfit = 'is still there from an earlier run, and does not fit what is asked now';
    const how = isCurrent(own) ? 'is in use' : unfit;
    throw refusal('conflict', `The account's own ${own.name} (${id}) is in the way: it ${how}.`);
  }
  const message = `Such ${withArticle(record.type)} exists already${id ? ` (${id})` : ''}, and this account did not make it. It was left alone. If it should be this account's, adopt it.`;
  throw refusal('foreign', message);
}
