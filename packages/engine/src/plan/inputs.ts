import { ProvisioError } from '@provisio/core';
import { describeIssues, type Issue } from '@provisio/core/internal';
import { isStorable } from '@provisio/store/internal';
import type { MappingContext } from '../config/config.js';
import { codeOf, messageOf } from '../problem.js';
import type { Binding } from '../wiring/binding.js';
import type { PlanningContext } from './context.js';
import { holdsUnknown, lenient, UNKNOWN } from './unknown-value.js';
import { fieldOf, isRecord, withoutUndefined } from './values.js';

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
export function itemsOf({ account, items }: PlanningContext, binding: Binding) {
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

function itemOf(context: PlanningContext, binding: Binding, name: string): unknown {
  if (!binding.host.each) return undefined;
  return itemsOf(context, binding).get(name.slice(binding.name.length + 1, -1));
}

export function sharedKeyOf(context: PlanningContext, binding: Binding, name: string) {
  if (!binding.host.shared) return undefined;
  const given = { account: context.account, item: itemOf(context, binding, name) };
  const key = askHost(binding, 'shared', () => binding.host.shared?.(given));
  return asKey(binding, 'The `shared` key', key);
}

function mappingContext(
  context: PlanningContext,
  binding: Binding,
  name: string,
  needs: MappingContext['needs'],
): MappingContext {
  const { account, signals, failure } = context;
  const payload = binding.waitFor && signals.get(binding.waitFor.signal);
  return { account, needs, item: itemOf(context, binding, name), payload, failure };
}

/** The input before its schema has seen it. */
export function mapInput(binding: Binding, given: MappingContext): unknown {
  const { host } = binding;
  if (host.input) return askHost(binding, 'input', () => host.input?.(given));
  return host.each ? given.item : given.account.input;
}

function wrongInput(name: string, issues: readonly Issue[]): ProvisioError {
  return new ProvisioError(
    'invalid-input',
    `The input of ${name} is wrong: ${describeIssues(issues)}`,
  );
}

export function inputOf(
  context: PlanningContext,
  binding: Binding,
  name: string,
  needs: MappingContext['needs'],
): unknown {
  const mapped = mapInput(binding, mappingContext(context, binding, name, needs));
  const result = binding.resource.input.safeParse(mapped);
  if (!result.success) throw wrongInput(name, result.error.issues);
  return withoutUndefined(result.data);
}

/**
 * The input as far as it can be known while `needs` holds `UNKNOWN` or a signal has yet to come. It
 * refuses only faults that no reply could mend.
 */
export function foreseeInput(
  context: PlanningContext,
  binding: Binding,
  name: string,
  needs: MappingContext['needs'],
): unknown {
  const { host, waitFor, resource } = binding;
  const awaitsSignal = waitFor !== undefined && !context.signals.has(waitFor.signal);
  if (!host.input || !(awaitsSignal || holdsUnknown(needs))) {
    return inputOf(context, binding, name, needs);
  }
  const given = mappingContext(context, binding, name, needs);
  if (awaitsSignal) given.payload = UNKNOWN;
  const tryMapping = (input: unknown) => {
    try {
      return mapInput(binding, { ...given, account: { id: given.account.id, input } });
    } catch (error) {
      if (codeOf(error) === 'invalid-config') throw error;
      return UNKNOWN;
    }
  };

  const mapped = tryMapping(given.account.input);
  if (!isRecord(mapped)) return UNKNOWN;
  const { known, issues } = parseKnownFields(resource.input, mapped);
  // A field may be missing only because the mapping chose a branch, or spread a reply, blindly.
  const certain = issues.filter(({ path }) => {
    const at = (value: unknown) => path.reduce(fieldOf, value);
    return at(mapped) !== undefined || at(tryMapping(lenient(given.account.input))) === UNKNOWN;
  });
  if (certain.length > 0) throw wrongInput(name, certain);
  return known;
}

function parseKnownFields(schema: Binding['resource']['input'], mapped: Record<string, unknown>) {
  const { shape } = schema as { shape?: Record<string, typeof schema> };
  const issues: Issue[] = [];
  if (!shape) return { known: mapped, issues };
  const known: Record<string, unknown> = {};
  for (const [field, fieldSchema] of Object.entries(shape)) {
    const value = fieldOf(mapped, field);
    const result = holdsUnknown(value) ? undefined : fieldSchema.safeParse(value);
    known[field] = result?.success ? result.data : value;
    for (const { path, message } of result?.error?.issues ?? []) {
      issues.push({ path: [field, ...path], message });
    }
  }
  return { known, issues };
}
