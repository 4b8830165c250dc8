// Calls the host's functions, and checks what they give.
import { ProvisioError } from '@provisio/core';
import { invalidInput } from '@provisio/core/internal';
import { isStorable } from '@provisio/store/internal';
import type { MappingContext } from '../config/config.js';
import type { StepProgress } from '../journal/progress.js';
import { messageOf, type Problem } from '../problem.js';
import { findUnstorable, isRecord, withoutUndefined } from '../values.js';
import type { Binding } from '../wiring/binding.js';
import type { RunContext } from './context.js';
import { awaitsReplies, foreseeMapping, parseKnownFields } from './unknown.js';

const LONGEST_KEY = 256;

/** Calls one of the host's functions, and names it if it throws. */
export function askHost<Result>(binding: Binding, option: string, call: () => Result): Result {
  let result: Result;
  try {
    result = call();
  } catch (cause) {
    const message = `The \`${option}\` of ${binding.name} threw: ${messageOf(cause)}`;
    throw new ProvisioError('invalid-input', message, { cause });
  }
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  const message = `The \`${option}\` of ${binding.name} must not be async. Fetch what it needs beforehand, or in an action that it needs.`;
  throw new ProvisioError('invalid-config', message);
}

function asKey(binding: Binding, what: string, value: unknown): string {
  const key = ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : '';
  if (key !== '' && key.length <= LONGEST_KEY && isStorable(key)) return key;
  throw new ProvisioError(
    'invalid-input',
    `${what} of ${binding.name} must be a number, or a text of 1 to ${LONGEST_KEY} characters with no NUL.`,
  );
}

/** The items of a resource with `each`, by key. */
export function itemsOf({ account, items }: RunContext, binding: Binding) {
  let byKey = items.get(binding.name);
  if (byKey) return byKey;
  const { host } = binding;
  const list = askHost(binding, 'each', () => host.each?.({ account })) ?? [];
  if (!Array.isArray(list)) {
    throw new ProvisioError('invalid-input', `The \`each\` of ${binding.name} must give a list.`);
  }
  byKey = new Map();
  for (const item of list) {
    const ownKey = isRecord(item) ? (item.key ?? item.id) : item;
    const given = host.key ? askHost(binding, 'key', () => host.key?.(item)) : ownKey;
    const key = asKey(binding, "Each item's key (see the `key` option)", given);
    if (byKey.has(key)) {
      const message = `Two items of ${binding.name} have the key ${JSON.stringify(key)}.`;
      throw new ProvisioError('invalid-input', message);
    }
    byKey.set(key, item);
  }
  items.set(binding.name, byKey);
  return byKey;
}

function itemOf(context: RunContext, binding: Binding, key: string | undefined): unknown {
  return key === undefined || !binding.host.each ? undefined : itemsOf(context, binding).get(key);
}

export function sharedKeyOf(context: RunContext, binding: Binding, item: string | undefined) {
  if (!binding.host.shared) return undefined;
  const given = { account: context.account, item: itemOf(context, binding, item) };
  const key = askHost(binding, 'shared', () => binding.host.shared?.(given));
  return asKey(binding, 'The `shared` key', key);
}

/** The failure that a step's mapping is handed. A follower sees the one that first triggered it. */
export function failureSeenBy({ progress }: RunContext, step: StepProgress): Problem | undefined {
  if (step.plan.follows) return step.plan.follows.failure;
  if (step.stage !== 'triggers') return undefined;
  return progress.failure ?? progress.steps.find(({ status }) => status === 'failed')?.problem;
}

/** The input before its schema has seen it. */
export function mapInput(binding: Binding, given: MappingContext): unknown {
  const { host } = binding;
  if (host.input) return askHost(binding, 'input', () => host.input?.(given));
  return host.each ? given.item : given.account.input;
}

/** A step's input. In a dry run, the fields that rest on replies yet to come are `Unknown`. */
export function inputOf(
  context: RunContext,
  binding: Binding,
  step: StepProgress,
  needs: MappingContext['needs'],
): unknown {
  const { account, signals, records } = context;
  const { name, item } = step.address;
  const given: MappingContext = {
    account,
    needs,
    item: itemOf(context, binding, item),
    payload: binding.waitFor && signals.get(binding.waitFor.signal),
    failure: failureSeenBy(context, step),
  };
  const { mapped, unknown } =
    binding.host.input && awaitsReplies(given)
      ? foreseeMapping(given, (each) => mapInput(binding, each))
      : { mapped: mapInput(binding, given), unknown: undefined };
  const { input: schema, immutable = [] } = binding.resource;
  const result = unknown
    ? parseKnownFields(schema, mapped, unknown, [
        ...immutable,
        ...Object.keys(records.current(name)?.input ?? {}),
      ])
    : schema.safeParse(mapped);
  if (result.error) throw invalidInput(`The input of ${name}`, result.error.issues, mapped);

  const unstorable = findUnstorable(result.data);
  if (!unstorable) return withoutUndefined(result.data);
  const { path, kind } = unstorable;
  const message = `Its schema gives a ${kind} here, which cannot be stored. Have it give plain data, such as text.`;
  throw invalidInput(`The input of ${name}`, [{ path, message }], result.data);
}
