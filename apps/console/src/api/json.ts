import { parseJson } from '@provisio/core/internal/portable';

export { parseJson, writeJson } from '@provisio/core/internal/portable';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && !!value && !Array.isArray(value);
}

/** What a person typed as JSON. Undefined when they typed nothing. */
export function parseTyped(label: string, text: string): unknown {
  try {
    return text.trim() === '' ? undefined : parseJson(text);
  } catch (cause) {
    throw new Error(`${label} is not valid JSON. ${(cause as Error).message}`, { cause });
  }
}
