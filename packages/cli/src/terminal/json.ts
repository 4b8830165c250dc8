import { writeJson } from '@provisio/core/internal/portable';
import { printable } from './text.js';

/** JSON with big integers as exact numbers, and with nothing in it that a terminal would act on. */
export function toJson(value: unknown, indent?: number): string {
  const text = writeJson(value ?? null, indent);
  return text.split('\n').map(printable).join('\n');
}
