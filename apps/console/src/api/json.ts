// Integers that a number cannot hold keep their digits, as raw JSON that `stringify` writes back.
const { rawJSON, isRawJSON } = JSON as unknown as {
  rawJSON?: (text: string) => object;
  isRawJSON?: (value: unknown) => boolean;
};

export function parseJson(text: string): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_name, value: unknown, context?: { source?: string }) => {
    const source = context?.source ?? '';
    const isTooBig = /^-?\d+$/.test(source) && !Number.isSafeInteger(value);
    return isTooBig && rawJSON ? rawJSON(source) : value;
  });
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && !!value && !Array.isArray(value) && !isRawJSON?.(value);
}

/** What a person typed as JSON. Undefined when they typed nothing. */
export function parseTyped(label: string, text: string): unknown {
  try {
    return text.trim() === '' ? undefined : parseJson(text);
  } catch (cause) {
    throw new Error(`${label} is not valid JSON. ${(cause as Error).message}`, { cause });
  }
}
