// One account at a time holds a shared object to create, change or delete it. Each hold and each
// reference is taken in the transaction that journals it, so that no crash can leak either.
import { holdShared, isUsedByOthers, lockShared, reserveShared } from '@provisio/store/internal';
import { shareParents, type LockedObject } from '@provisio/store/internal';
import { newId } from '../ids.js';
import type { Change } from '../journal/events.js';
import { amend, setAside, type HeldObject } from '../journal/holdings.js';
import { fromRow, toRow, upgrade } from '../journal/stored-objects.js';
import { isSame } from '../plan/values.js';
import { PutOff, type Attempt } from './attempt.js';
import { Setback } from './setback.js';

/** The object as it is stored now, under this account's name for it. */
function refreshed(attempt: Attempt, { object }: LockedObject, own: HeldObject): HeldObject {
  const stored = upgrade(
    fromRow(object, (document) => attempt.vault.open(document)),
    attempt.binding,
  );
  return { ...stored, name: own.name, retired: own.retired, asked: own.asked };
}

function awaitHolder(attempt: Attempt): void {
  const { step, now } = attempt;
  const until =
    now + Math.min(25 + (now - (step.pollingSince ?? now)) / 4, 5_000) * (1 + Math.random());
  if (step.problem?.code === 'busy') throw new PutOff(until);
  const problem = attempt.problem('busy', 'Another account is creating, changing or deleting it.');
  attempt.record({ event: { type: 'sleeping', why: 'poll', until, problem } });
}

/** Joins the object if it exists. True when it does not, and this step is to make it. */
export async function joinOrReserve(
  attempt: Attempt,
  blank: HeldObject,
  change: Change,
): Promise<boolean> {
  const { run, binding, vault, objects } = attempt;
  const wentAhead = await attempt.transact(async (session) => {
    const locked = await reserveShared(session, run.account, binding.name, toRow(blank, vault));
    if (locked.object.key === blank.key) {
      return { event: { type: 'reserved', change }, puts: [{ ...blank, held: true }] };
    }
    if (locked.heldBy !== null) return undefined;

    const object = refreshed(attempt, locked, blank);
    const { request } = run;
    if (request.operation === 'adopt' && object.remoteId !== request.id) {
      const message = `Another ${object.type} (${object.remoteId}) is shared under this key already.`;
      throw new Setback('refused', message, { code: 'conflict' });
    }
    if (object.status === 'left-behind') {
      await holdShared(session, run.account, object.key);
      if (object.details.compensated && binding.resource.update && change.verb === 'create') {
        // The step comes round again, and goes on as an update.
        const { key } = object;
        const reuse: Change = { ...change, verb: 'update', key, callKey: newId(), before: object };
        return { event: { type: 'reserved', change: reuse }, puts: [{ ...object, held: true }] };
      }
      Object.assign(object, { status: 'active', needs: blank.needs });
    } else if (!isSame(object.needs, blank.needs)) {
      const message = `It exists under other parents than this account's. Its \`shared\` key must tell those apart. If a parent went missing, first repair an account that uses it.`;
      throw new Setback('refused', message, { code: 'invalid-input' });
    }
    const replaced = objects.get(change.replaces);
    const retired = replaced?.name === blank.name ? [{ ...replaced, retired: true }] : [];
    const joined = { ...asRenaming(attempt, change, object.key), key: object.key };
    return {
      event: { type: 'done', change: joined, effect: 'linked', remoteId: object.remoteId },
      puts: [object, ...retired],
    };
  });
  if (!wentAhead) awaitHolder(attempt);
  return objects.get(blank.key) !== undefined;
}

/** If the account has the object already, under another item's name, a rollback must not remove it. */
function asRenaming({ objects, run }: Attempt, change: Change, key: string): Change {
  const own = objects.get(key);
  if (!own) return change;
  const wasInUse = !own.retired || run.progress.steps.some((step) => step.change?.replaces === key);
  return { verb: 'record', key, replaces: change.replaces, before: { ...own, retired: !wasInUse } };
}

/** The up-to-date object, held for a change. Undefined when the step has to wait for it. */
export async function holdForChange(
  attempt: Attempt,
  own: HeldObject,
  changeOf: (object: HeldObject) => Change,
): Promise<HeldObject | undefined> {
  if (own.sharedKey === undefined || own.held) return own;
  const { account } = attempt.run;
  const wentAhead = await attempt.transact(async (session) => {
    const locked = await lockShared(session, own.key);
    if (!locked || (locked.heldBy ?? account) !== account) return undefined;
    await holdShared(session, account, own.key);
    const object = refreshed(attempt, locked, own);
    const change = changeOf(object);
    // It moves for all its users, so its new parents must last as long as any of them does.
    if (change.needs && !isSame(change.needs, object.needs))
      await shareParents(session, account, own.key, [...attempt.objects.ancestorsOf(change.needs)]);
    return { event: { type: 'reserved', change }, puts: [{ ...object, held: true }] };
  });
  if (wentAhead) return attempt.objects.get(own.key);
  awaitHolder(attempt);
  return undefined;
}

/**
 * Frees the key of an object that outlived its parent, so that every account can move to a successor.
 * False when the step has to wait for another account first.
 */
export async function makeWay(attempt: Attempt, own: HeldObject): Promise<boolean> {
  const { run, binding, step } = attempt;
  if (binding.resource.deleteFirst && step.stage === 'apply') {
    // Deleting it could take other accounts' objects along.
    if (!(await isUsedByOthers(run.services.store.general, run.account, own.key))) return true;
    const message = `Its parent went missing, and it must be deleted before it is made again, but other accounts use it. Delete ${own.name} from those, repair this one, and create it for them again.`;
    throw new Setback('refused', message, { code: 'conflict' });
  }
  const object = await holdForChange(attempt, own, ({ key }) => ({ verb: 'record', key }));
  if (!object) return false;
  const stranded = object.status !== 'missing' || object.details.stranded;
  run.amend({ puts: [amend({ ...setAside(object, 'missing'), held: undefined }, { stranded })] });
  return true;
}

/** Lets go of the object if others use it. Otherwise holds it, and resolves with it, for deletion. */
export async function leaveOrHold(
  attempt: Attempt,
  own: HeldObject,
): Promise<HeldObject | undefined> {
  const { account } = attempt.run;
  await attempt.transact(async (session) => {
    const locked = await lockShared(session, own.key);
    if (!locked || (await isUsedByOthers(session, account, own.key))) {
      const event = { type: 'done', effect: 'released', remoteId: own.remoteId } as const;
      return { event, puts: own.held ? [{ ...own, held: false }] : [], drops: [own] };
    }
    await holdShared(session, account, own.key);
    return {
      event: { type: 'reserved', change: { verb: 'record', key: own.key } },
      puts: [{ ...refreshed(attempt, locked, own), held: true }],
    };
  });
  return attempt.objects.get(own.key);
}
