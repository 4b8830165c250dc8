// What plugins return is checked here, at the border.
import type { Found } from '@provisio/core';
import { describeIssues, toInputIssues, type Issue } from '@provisio/core/internal';
import { isStorable } from '@provisio/store/internal';
import { messageOf } from '../problem.js';
import { fieldOf, pick } from '../values.js';
import { outcomeOf, refusal, StepFailure } from './failure.js';
import { MethodCall, type MethodName } from './method-call.js';
import type { CallSite, Subject } from './step-context.js';

/** A result that does not fit the `state` schema. The call itself went through. */
export class UnusableState extends StepFailure {
  constructor(
    message: string,
    issues: readonly Issue[],
    /** Its declared fields, unchecked. */
    readonly state: unknown,
  ) {
    super('refused', message, { code: 'invalid-state', issues: toInputIssues(issues, state) });
    this.afterWrite = true;
  }
}

export function checkState({ binding, vault }: CallSite, method: MethodName, reply: unknown) {
  const schema = binding.resource.state;
  vault.learn(schema, reply, binding.name);
  let issues: readonly Issue[];
  try {
    const result = schema.safeParse(reply);
    if (result.success) {
      vault.learn(schema, result.data, binding.name);
      return vault.admit(result.data ?? null);
    }
    issues = result.error.issues;
  } catch (error) {
    issues = [{ path: [], message: messageOf(error) }];
  }
  const { shape = {} } = schema as { shape?: object };
  const message = `The plugin "${binding.provider.plugin}" returned from ${binding.type}'s ${method} a state that does not fit its schema (${describeIssues(issues)}).`;
  throw new UnusableState(message, issues, vault.admit(pick(reply, Object.keys(shape))));
}

export function idIn({ binding, vault }: CallSite, state: unknown): string | undefined {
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

export const replyOf = (site: CallSite, state: unknown) => ({ state, remoteId: idIn(site, state) });

/** For a method that may return nothing, to keep the stored state. */
export function checkChanged(site: CallSite, method: MethodName, returned: unknown) {
  if (returned === undefined || returned === null) return undefined;
  return replyOf(site, checkState(site, method, returned));
}

export async function look(site: CallSite, subject: Subject): Promise<Found> {
  const looking = { ...subject, callKey: undefined, purpose: undefined };
  const found = await new MethodCall(site).run('find', looking).catch((failure: StepFailure) => {
    // Whatever it met, a look-up changed nothing and proves nothing.
    throw ['refused', 'not-yet'].includes(failure.outcome) ? failure : failure.as('try-later');
  });
  const is = fieldOf(found, 'is');
  const state = fieldOf(found, 'state');
  if (is === 'absent') return { is };
  if (is === 'ours') return { is, state: checkState(site, 'find', state) };
  if (is !== 'foreign' && is !== 'present') {
    const { provider, type } = site.binding;
    const message = `The plugin "${provider.plugin}" must return { is: 'absent' | 'ours' | 'foreign' | 'present' } from ${type}'s find.`;
    throw refusal('invalid-plugin', message);
  }
  try {
    return { is, state: checkState(site, 'find', state) };
  } catch (error) {
    // Someone else's object need not fit our schema.
    if (is === 'foreign') return { is };
    throw refusal('invalid-state', messageOf(error));
  }
}

/** The object's state now, or undefined when it is missing. With an `id`, the object to adopt. */
export async function readState(site: CallSite, subject: Subject): Promise<unknown> {
  const method = subject.id !== undefined && site.binding.resource.readById ? 'readById' : 'read';
  try {
    return checkChanged(site, method, await new MethodCall(site).run(method, subject))?.state;
  } catch (error) {
    if (outcomeOf(error) === 'gone') return undefined;
    throw outcomeOf(error) === 'unknown' ? (error as StepFailure).as('try-later') : error;
  }
}
