// The calls that are safe to repeat: update, suspend, resume, delete, and their undoing.
import type { Change } from '../journal/events.js';
import { skip, type MoveOf, type Reply, type Result, type Update } from '../model/move.js';
import { toggleAfterRepair } from '../model/suspension.js';
import { shownBy } from '../records/record.js';
import { fieldOf, isRecord } from '../values.js';
import type { Attempt } from './attempt.js';
import { outcomeOf, Postponed } from './failure.js';
import type { MethodName } from './method-call.js';
import { checkChanged, UnusableState } from './results.js';
import { subjectOf, type Subject } from './step-context.js';

/** Journals the intent and makes the call. */
function send(attempt: Attempt, method: MethodName, change: Change, subject: Subject) {
  return attempt.locked(subject, async () => {
    await attempt.intend(change);
    return attempt.call(method, subject);
  });
}

/** The reason that a method gave in this field of its result, if it gave one. */
function reasonIn({ vault }: Attempt, returned: unknown, field: string): string | undefined {
  const reason = fieldOf(returned, field);
  return typeof reason === 'string' ? vault.redact(reason) : undefined;
}

export async function update(attempt: Attempt, move: Update): Promise<void> {
  const { binding, records, where } = attempt;
  const { record, change } = move;
  const { input, needs = [], callKey } = change;
  const subject = subjectOf(records, { ...record, input, needs }, callKey);
  // What an update that ended in doubt may have set has to be unset too.
  const unconfirmed = record.unconfirmed?.input;
  const previous = isRecord(unconfirmed) ? { ...unconfirmed, ...record.input } : record.input;
  where.step = binding.steps.update;
  const updating = { ...subject, state: change.state ?? subject.state, previous };
  let reply = checkChanged(attempt, 'update', await send(attempt, 'update', change, updating));

  const state = reply?.state ?? subject.state;
  const method = toggleAfterRepair(move, state);
  if (method) {
    where.step = binding.steps[method];
    const toggling = { ...subject, state, callKey: `${callKey}${method}` };
    const toggled = await send(attempt, method, change, toggling);
    where.step = binding.steps.update;
    if (!fieldOf(toggled, 'impossible')) reply = checkChanged(attempt, method, toggled) ?? reply;
  }
  attempt.apply(move, { is: 'done', reply });
}

export async function suspendOrResume(attempt: Attempt, move: MoveOf<'suspend' | 'resume'>) {
  const subject = subjectOf(attempt.records, move.record, move.change.callKey);
  const returned = await send(attempt, move.do, move.change, subject).catch((error: unknown) => {
    // One object that was deleted by hand must not keep the others from being suspended.
    if (outcomeOf(error) !== 'gone') throw error;
    return { impossible: 'It is missing at the service.' };
  });
  const impossible = reasonIn(attempt, returned, 'impossible');
  if (impossible !== undefined) attempt.apply(skip('unsupported', impossible));
  else attempt.apply(move, { is: 'done', reply: checkChanged(attempt, move.do, returned) });
}

export async function restore(attempt: Attempt, move: MoveOf<'restore'>): Promise<unknown> {
  const { record, change, undo } = move;
  if (!undo) return attempt.apply(move);
  const { method, notBefore, ...asItWas } = undo;
  if (attempt.now < notBefore) throw new Postponed(notBefore);
  const subject = { ...subjectOf(attempt.records, record, change.callKey), ...asItWas };
  let reply: Reply | undefined;
  try {
    reply = checkChanged(attempt, method, await send(attempt, method, change, subject));
  } catch (error) {
    if (!(error instanceof UnusableState) && outcomeOf(error) !== 'gone') throw error;
  }
  return attempt.apply(move, { is: 'done', reply });
}

export async function remove(attempt: Attempt, move: MoveOf<'delete'>): Promise<unknown> {
  const { step, binding, records } = attempt;
  const { record, change, method } = move;
  const subject = subjectOf(records, record, change.callKey);
  const resultOf = (returned: unknown): Result => {
    const reason = reasonIn(attempt, returned, 'kept');
    const leftBehind = reasonIn(attempt, returned, 'leftBehind');
    if (reason === undefined) return { is: 'done', leftBehind };
    return { is: 'kept', reason, reply: checkChanged(attempt, method, fieldOf(returned, 'state')) };
  };
  if (binding.local) return attempt.callLocally(move, subjectOf(records, record), resultOf);
  try {
    return attempt.apply(move, resultOf(await send(attempt, method, change, subject)));
  } catch (error) {
    if (outcomeOf(error) !== 'gone') throw error;
    const until = shownBy(record, binding.settleMs);
    if ((step.sentAt ?? until) >= until) return attempt.apply(move);
    return attempt.note({ type: 'sleeping', why: 'settle', until });
  }
}
