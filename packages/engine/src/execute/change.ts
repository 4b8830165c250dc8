// The calls that are safe to repeat: update, suspend, resume, delete, and their undoing.
import type { Change } from '../journal/events.js';
import { applyMove } from '../model/apply-move.js';
import { skip, type MoveOf, type Result } from '../model/move.js';
import { toggleAfterRepair } from '../model/suspension.js';
import { shownBy } from '../records/record.js';
import { fieldOf, isRecord } from '../values.js';
import type { Attempt } from './attempt.js';
import { outcomeOf, Postponed } from './failure.js';
import type { MethodName } from './method-call.js';
import { checkChanged, UnusableState } from './results.js';
import { subjectOf, type Subject } from './step-context.js';

/** Journals the intent and makes the call. */
function send(
  attempt: Attempt,
  method: MethodName,
  change: Change,
  subject: Subject,
): Promise<unknown> {
  return attempt.locked(subject, async () => {
    await attempt.intend(change);
    return attempt.call(method, subject);
  });
}

export async function update(attempt: Attempt, move: MoveOf<'update' | 'relink'>): Promise<void> {
  const { binding, records } = attempt;
  const { record, change } = move;
  const { input, needs = [], callKey } = change;
  const subject = { ...subjectOf(records, record, callKey), input, needs: records.statesOf(needs) };
  // What an update that ended in doubt may have set has to be unset too.
  const unconfirmed = record.unconfirmed?.input;
  const previous: unknown = isRecord(unconfirmed)
    ? { ...unconfirmed, ...record.input }
    : record.input;
  attempt.rename(binding.steps.update);
  const returned = await send(attempt, 'update', change, {
    ...subject,
    state: change.state ?? subject.state,
    previous,
  });
  let reply = checkChanged(attempt, 'update', returned);

  const state = reply?.state ?? subject.state;
  const method = toggleAfterRepair(binding, move, state);
  if (method) {
    attempt.rename(binding.steps[method]);
    const toggled = await send(attempt, method, change, {
      ...subject,
      state,
      callKey: `${callKey}${method}`,
    });
    attempt.rename(binding.steps.update);
    if (!fieldOf(toggled, 'impossible')) reply = checkChanged(attempt, method, toggled) ?? reply;
  }
  attempt.apply(move, { is: 'done', reply });
}

export async function suspendOrResume(
  attempt: Attempt,
  move: MoveOf<'suspend' | 'resume'>,
): Promise<void> {
  const { record, change } = move;
  let returned: unknown;
  try {
    returned = await send(
      attempt,
      move.do,
      change,
      subjectOf(attempt.records, record, change.callKey),
    );
  } catch (error) {
    // One object that was deleted by hand must not keep the others from being suspended.
    if (outcomeOf(error) !== 'gone') throw error;
    returned = { impossible: 'It is missing at the service.' };
  }
  const impossible = fieldOf(returned, 'impossible');
  if (typeof impossible === 'string')
    attempt.apply(skip('unsupported', attempt.vault.redact(impossible)));
  else attempt.apply(move, { is: 'done', reply: checkChanged(attempt, move.do, returned) });
}

export async function restore(attempt: Attempt, move: MoveOf<'restore'>): Promise<void> {
  const { record, change, undo } = move;
  const result: Result = { is: 'done' };
  if (undo) {
    const { method, input, previous, needs, notBefore } = undo;
    if (attempt.now < notBefore) throw new Postponed(notBefore);
    const subject = {
      ...subjectOf(attempt.records, record, change.callKey),
      input,
      previous,
      needs,
    };
    try {
      result.reply = checkChanged(attempt, method, await send(attempt, method, change, subject));
    } catch (error) {
      if (!(error instanceof UnusableState) && outcomeOf(error) !== 'gone') throw error;
    }
  }
  attempt.apply(move, result);
}

export async function remove(attempt: Attempt, move: MoveOf<'delete'>): Promise<void> {
  const { step, binding, records, vault } = attempt;
  const { record, change, method } = move;
  const subject = subjectOf(records, record, change.callKey);
  const resultOf = (returned?: unknown): Result => {
    const [kept, leftBehind, state] = ['kept', 'leftBehind', 'state'].map((field) =>
      fieldOf(returned, field),
    );
    if (typeof kept === 'string')
      return {
        is: 'kept',
        reason: vault.redact(kept),
        reply: checkChanged(attempt, method, state),
      };
    return {
      is: 'done',
      leftBehind: typeof leftBehind === 'string' ? vault.redact(leftBehind) : undefined,
    };
  };
  if (binding.local) {
    await attempt.transact(async ({ orm }) => {
      const returned = await attempt.call('delete', {
        ...subject,
        callKey: undefined,
        transaction: orm,
      });
      return applyMove(records, move, resultOf(returned));
    });
    return;
  }
  try {
    attempt.apply(move, resultOf(await send(attempt, method, change, subject)));
  } catch (error) {
    if (outcomeOf(error) !== 'gone') throw error;
    const until = shownBy(record, binding.settleMs);
    if ((step.sentAt ?? until) < until) attempt.note({ type: 'sleeping', why: 'settle', until });
    else attempt.apply(move, resultOf());
  }
}
