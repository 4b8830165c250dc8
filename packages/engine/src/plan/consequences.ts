import { ProvisioError, type Consequence } from '@provisio/core';
import { messageOf } from '../problem.js';
import type { Binding } from '../wiring/binding.js';
import { holdsUnknown } from './unknown-value.js';
import { changedFields, fieldOf, isRecord } from './values.js';

/** What a change of an object's input comes to, by `immutable` and the plugin's `consequences`. */
export interface Consequences {
  /** The fields that force a new object. */
  replacing: string[];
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
    replacing: fields.filter((field) => immutable && (field === '' || immutable.includes(field))),
    refused: new Map(),
    irreversible: new Map(),
  };
  const declared = fields.length > 0 ? askPlugin(binding, input, before) : undefined;
  for (const field of fields) {
    const consequence = fieldOf(declared, field) as Consequence | undefined;
    if (!consequence) continue;
    if ('irreversible' in consequence)
      consequences.irreversible.set(field, consequence.irreversible);
    else if (holdsUnknown(fieldOf(input, field))) continue;
    else if ('refused' in consequence) consequences.refused.set(field, consequence.refused);
    else consequences.replacing.push(field);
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
    if (holdsUnknown(input)) return undefined;
    const message = `The \`consequences\` of ${binding.name} threw in the plugin "${binding.provider.plugin}": ${messageOf(cause)}`;
    throw new ProvisioError('invalid-plugin', message, { cause });
  }
}

/** The distinct reasons as one text, or undefined when there is none. */
export function inOneText(reasons: ReadonlyMap<string, string>): string | undefined {
  return [...new Set(reasons.values())].join(' ') || undefined;
}
