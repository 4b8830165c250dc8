import type { Found } from '@provisio/core';
import { newId } from '../ids.js';
import type { Change } from '../journal/events.js';
import type { HeldObject } from '../journal/holdings.js';
import { blankObject, declaredEdges } from '../plan/decide.js';
import { contextFor } from '../plan/followers.js';
import { fieldOf } from '../plan/values.js';
import { withArticle } from '../problem.js';
import { giveUp } from './after-setback.js';
import type { Attempt, StepOutcome } from './attempt.js';
import { inDoubt, sendCreate, settle, withoutDoubt } from './lost-reply.js';
import { checkState, look, remoteIdOf, UnusableState } from './results.js';
import { Setback } from './setback.js';

/** The record that a create's intent stands for. */
export function objectFor({ objects, binding, step }: Attempt, change: Change): HeldObject {
  const { key, input, needs = [] } = change;
  const desired = { name: step.plan.resource, input, needs, sharedKey: undefined };
  return objects.get(key) ?? blankObject(binding, key, desired);
}

/** Makes the object, at most once, however often this is called. */
export async function create(attempt: Attempt, given: Change): Promise<void> {
  const { binding, step, run } = attempt;
  attempt.rename(binding.steps.create);
  let change = given;
  let object = objectFor(attempt, change);
  // An operator has said which object it is.
  if (object.state !== undefined) return finish(attempt, object, change, object.state);
  if (binding.local) return runLocally(attempt, object, change);

  const { doubt } = object.details;
  if (doubt) {
    const settled = await settle(attempt, object, doubt);
    if (settled.is === 'unsettled') return;
    if (settled.is === 'ours') return finish(attempt, object, change, settled.state);
    if (settled.is === 'unusable') {
      noteMade(attempt, object, settled.reply);
      throw settled.why;
    }
    object = withoutDoubt(object, 'creating');
    run.amend({ puts: [object] });
    if (settled.is !== 'absent') return meetAnother(attempt, object, change, settled);
    if (step.problem && step.failures >= run.services.settings.retry.attempts) {
      return giveUp(attempt, step.problem);
    }
  }
  if (object.status === 'creating' && step.unknownAt !== undefined)
    change = { ...change, callKey: newId() };
  try {
    const work = () => lookAndSend(attempt, object, change);
    await attempt.locked(object, work, identityOf(attempt, object));
  } catch (error) {
    // A look found it to be ours, so it must not be forgotten.
    if (error instanceof UnusableState) noteMade(attempt, object, error.reply);
    throw error;
  }
}

function noteMade({ run, now }: Attempt, object: HeldObject, reply: unknown): void {
  run.amend({ puts: [inDoubt(object, now, now, { made: true, reply })] });
}

/** Two accounts that both looked first and saw nothing would both take one object for their own. */
function identityOf({ binding }: Attempt, { input, needs }: HeldObject): unknown {
  const { lookFirst, immutable } = binding.resource;
  if (!lookFirst) return undefined;
  const parents = declaredEdges(binding, needs);
  return [
    binding.type,
    immutable?.map((field) => fieldOf(input, field)) ?? input,
    parents.map(({ key }) => key),
  ];
}

async function lookAndSend(attempt: Attempt, object: HeldObject, change: Change): Promise<void> {
  const { caller } = attempt.run.services;
  const { lookFirst, find } = attempt.binding.resource;
  if (lookFirst) {
    await attempt.prepareToRead();
    const found = await look(caller, attempt, object);
    if (found.is !== 'absent') return meetAnother(attempt, object, change, found);
  }
  try {
    finish(attempt, object, change, await sendCreate(attempt, object, change));
  } catch (error) {
    if ((error as Setback).outcome !== 'conflict') throw error;
    const found = find && (await look(caller, attempt, object));
    if (found && found.is !== 'absent') return meetAnother(attempt, object, change, found);
    throw new Setback('refused', (error as Setback).message, { code: 'conflict' });
  }
}

/** Something is there already. */
function meetAnother(
  attempt: Attempt,
  object: HeldObject,
  change: Change,
  found: Exclude<Found, { is: 'absent' }>,
): void {
  if (found.is === 'ours') return finish(attempt, object, change, found.state);
  const id = remoteIdOf(attempt, found.state);
  const replaced = attempt.objects.get(change.replaces);
  const stands = replaced?.status !== 'missing' || replaced.details.stranded;
  if (id !== undefined && id === replaced?.remoteId && stands) {
    const message = `The new ${object.type} cannot exist beside the one that it replaces (${id}). Its plugin must set deleteFirst.`;
    throw new Setback('refused', message, { code: 'conflict' });
  }
  if (attempt.binding.ifPresent === 'use' && found.state !== undefined) {
    const borrowed = { ...object, details: { ...object.details, borrowed: true } };
    return attempt.record(outcomeOf(attempt, borrowed, change, found.state));
  }
  throw new Setback(
    'refused',
    `Such ${withArticle(object.type)} exists already${id ? ` (${id})` : ''}, and this account did not make it. It was left alone. If it should be this account's, adopt it.`,
    { code: 'foreign' },
  );
}

function finish(attempt: Attempt, object: HeldObject, change: Change, state: unknown): void {
  const outcome = outcomeOf(attempt, object, change, state);
  attempt.record(outcome);
  attempt.run.writer.noteSent(outcome.puts[0]);
}

function outcomeOf(attempt: Attempt, object: HeldObject, change: Change, state: unknown) {
  const remoteId = remoteIdOf(attempt, state);
  const { step, run } = attempt;
  const triggered = step.stage === 'triggers' || step.plan.follows !== undefined || undefined;
  const details = { ...object.details, doubt: undefined, madeAt: attempt.now, triggered };
  // One account's failure has no place in a record that others share.
  if (triggered && object.sharedKey === undefined)
    details.failure = contextFor(run.context, step.plan).failure;
  const made: HeldObject = {
    ...object,
    status: 'active',
    state,
    remoteId,
    held: undefined,
    details,
  };
  const replaced = attempt.objects.get(change.replaces);
  const effect =
    object.kind === 'action' ? undefined : object.details.borrowed ? 'linked' : 'created';
  const puts: [HeldObject, ...HeldObject[]] = replaced
    ? [made, { ...replaced, retired: true }]
    : [made];
  const event = {
    type: 'done',
    effect,
    remoteId,
    change: attempt.step.change ? undefined : change,
  } as const;
  return { event, puts } satisfies StepOutcome;
}

async function runLocally(attempt: Attempt, object: HeldObject, change: Change): Promise<void> {
  await attempt.transact(async ({ orm }) => {
    const result = await attempt.call('create', object, { transaction: orm });
    return outcomeOf(attempt, object, change, checkState(attempt, 'create', result));
  });
}
