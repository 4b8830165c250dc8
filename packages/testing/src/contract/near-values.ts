import type { Unchecked, z } from '@provisio/core';

let count = 0;

/** Letters alone, which fit into most names, and which sort early. */
function newLetters(): string {
  const digits = (count++ % 26 ** 3).toString(26).padStart(4, '0');
  return digits.replace(/./g, (digit) => String.fromCharCode(97 + parseInt(digit, 26)));
}

/** Each gives a new text that a search for the given one may match too. */
export const NEAR_TEXTS = [
  (text: string) => newLetters() + text,
  (text: string) => text + newLetters(),
];

function choicesOf(schema: Unchecked): unknown[] {
  if (schema?.enum) return Object.values(schema.enum);
  return schema?.def?.innerType ? choicesOf(schema.def.innerType) : [];
}

/** Values to try in place of this one. The field's schema may refuse any of them. */
export function othersThan(value: unknown, schema: z.ZodType | undefined): unknown[] {
  if (typeof value === 'boolean') return [!value];
  if (typeof value === 'number') return [value + 1, value - 1];
  if (typeof value === 'string')
    return [...choicesOf(schema), ...NEAR_TEXTS.map((near) => near(value))];
  return value === undefined ? [...choicesOf(schema), newLetters(), true, 1] : [];
}
