// What plugins return is checked here, at the border.
import type { Found } from '@provisio/core';
import { describeIssues } from '@provisio/core/internal';
import { isStorable } from '@provisio/store/internal';
import type { HeldObject } from '../journal/holdings.js';
import { fieldChanges, fieldOf, isRecord, type FieldChange } from '../plan/values.js';
import { messageOf } from '../problem.js';
import type { Binding } from '../wiring/binding.js';
import type { Caller, CallSite, MethodName } from './method-call.js';
import { Setback } from './setback.js';

/** A result that does not fit the `state` schema. The call itself went through. */
export class UnusableState extends Setback {
  constructor(
    message: string,
    /** Its declared fields, unchecked. */
    readonly reply: unknown,
  ) {
    super('refused', message, { code: 'invalid-state' });
    this.afterWrite = true;
  }
}

export function checkState(
  { binding, vault }: CallSite,
  method: MethodName,
  reply: unknown,
): unknown {
  const schema = binding.resource.state;
  vault.learn(schema, reply, binding.name);
  let fault: string;
  try {
    const result = schema.safeParse(reply);
    if (result.success) {
      vault.learn(schema, result.data, binding.name);
      return vault.admit(result.data ?? null);
    }
    fault = describeIssues(result.error.issues);
  } catch (error) {
    fault = messageOf(error);
  }
  const { shape = {} } = schema as { shape?: object };
  const declared = Object.keys(shape).map((field) => [field, fieldOf(reply, field)]);
  throw new UnusableState(
    `The plugin "${binding.provider.plugin}" returned from ${binding.type}'s ${method} a state that does not fit its schema (${fault}).`,
    vault.admit(Object.fromEntries(declared)),
  );
}

export function remoteIdOf({ binding, vault }: CallSite, state: unknown): string | undefined {
  let id: unknown;
  try {
    id = binding.resource.identify ? binding.resource.identify(state) : fieldOf(state, 'id');
  } catch {
    return undefined;
  }
  if (!['string', 'number', 'bigint'].includes(typeof id)) return undefined;
  const text = vault.maskText(String(id));
  return isStorable(text) ? text : JSON.stringify(text);
}

/** The object with a new state. */
export function withState(site: CallSite, object: HeldObject, state: unknown): HeldObject {
  const remoteId = remoteIdOf(site, state);
  const isRenamed = object.remoteId !== undefined && remoteId !== object.remoteId;
  const details = isRenamed
    ? { ...object.details, firstId: object.details.firstId ?? object.remoteId }
    : object.details;
  return { ...object, state, remoteId, details };
}

export async function look(caller: Caller, site: CallSite, object: HeldObject): Promise<Found> {
  let found: unknown;
  try {
    found = await caller.call(site, 'find', object);
  } catch (error) {
    // Whatever it met, a look-up changed nothing and proves nothing.
    const setback = error as Setback;
    throw setback.outcome === 'refused' || setback.outcome === 'not-yet'
      ? setback
      : setback.as('try-later');
  }
  const is = fieldOf(found, 'is');
  const state = fieldOf(found, 'state');
  if (is === 'absent') return { is };
  if (is === 'ours') return { is, state: checkState(site, 'find', state) };
  if (is !== 'foreign' && is !== 'present') {
    const { provider, type } = site.binding;
    const message = `The plugin "${provider.plugin}" must return { is: 'absent' | 'ours' | 'foreign' | 'present' } from ${type}'s find.`;
    throw new Setback('refused', message, { code: 'invalid-plugin' });
  }
  try {
    return { is, state: checkState(site, 'find', state) };
  } catch (error) {
    // Someone else's object need not fit our schema.
    if (is === 'foreign') return { is };
    throw new Setback('refused', messageOf(error), { code: 'invalid-state' });
  }
}

/** The object's state now, or undefined when it is missing. With `id`, the object to adopt. */
export async function readState(caller: Caller, site: CallSite, object: HeldObject, id?: string) {
  const method = id !== undefined && site.binding.resource.readById ? 'readById' : 'read';
  const subject = id === undefined ? object : { ...object, state: { id } };
  try {
    const reply = await caller.call(site, method, subject, { id });
    return reply === undefined || reply === null ? undefined : checkState(site, method, reply);
  } catch (error) {
    const setback = error as Setback;
    if (setback.outcome === 'gone') return undefined;
    throw setback.outcome === 'unknown' ? setback.as('try-later') : setback;
  }
}

/** What the plugin has to say of an object in this state. A fault in that must not hide the object. */
export function noticeOf({ resource }: Binding, state: unknown): string | undefined {
  try {
    return state === undefined ? undefined : resource.notice?.(state);
  } catch (error) {
    return `Its plugin's \`notice\` threw: ${messageOf(error)}`;
  }
}

/** How the service's object differs from our copy. */
export function driftOf(binding: Binding, stored: unknown, read: unknown): FieldChange[] {
  const changes = fieldChanges(stored, read);
  return isRecord(stored)
    ? changes.filter(({ field }) => !binding.resource.volatile?.includes(field))
    : changes;
}
