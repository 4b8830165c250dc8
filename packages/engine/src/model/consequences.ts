import { ProvisioError, type Consequence } from '@provisio/core';
import { messageOf } from '../problem.js';
import type { Binding } from '../wiring/binding.js';
import { changedFields, fieldOf, isRecord } from '../values.js';
import { isUnknownAt } from './unknown.js';

/** What a change of an object's input comes to, by `immutable` and the plugin's `consequences`. */
export interface Consequences {
  /** The fields that force a new object. */
  replacing: string[];
  /** In a dry run: those that will if their values, which are not known yet, turn out to differ. */
  mayReplace: string[];
  /** The reasons, by field. */
  refused: Map<string, string>;
  irreversible: Map<string, string>;
}

/** Without `before`, the object is being made. A value that is not known yet is never refused. */
export function consequencesOf(
  binding: Binding,
  input: unknown,
  before?: { input: unknown; state?: unknown },
): Consequences {
  const { immutable } = binding.resource;
  const fields = changedFields(before?.input ?? {}, input);
  const consequences: Consequences = {
    replacing: [],
    mayReplace: [],
    refused: new Map(),
    irreversible: new Map(),
  };
  const declared = fields.length > 0 ? askPlugin(binding, input, before) : undefined;
  for (const field of fields) {
    const consequence = fieldOf(declared, field) as Consequence | undefined;
    const isImmutable = immutable !== undefined && (field === '' || immutable.includes(field));
    if (consequence && 'irreversible' in consequence) {
      consequences.irreversible.set(field, consequence.irreversible);
    }
    if (isUnknownAt(input, field)) {
      if (isImmutable || binding.resource.consequences) consequences.mayReplace.push(field);
    } else if (consequence && 'refused' in consequence) {
      consequences.refused.set(field, consequence.refused);
    } else if (isImmutable || (consequence && 'replaces' in consequence)) {
      consequences.replacing.push(field);
    }
  }
  return consequences;
}

function askPlugin(binding: Binding, input: unknown, before?: { input: unknown; state?: unknown }) {
  if (!isRecord(input)) return undefined;
  try {
    return binding.resource.consequences?.({
      input,
      previous: before?.input,
      state: before?.state,
    });
  } catch (cause) {
    if (isUnknownAt(input, '')) return undefined;
    const message = `The \`consequences\` of ${binding.name} threw in the plugin "${binding.provider.plugin}": ${messageOf(cause)}`;
    throw new ProvisioError('invalid-plugin', message, { cause });
  }
}

/** The distinct reasons as one text, or undefined when there is none. */
export function inOneText(reasons: ReadonlyMap<string, string>): string | undefined {
  return [...new Set(reasons.values())].join(' ') || undefined;
}
