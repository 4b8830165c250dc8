import { randomUUID } from 'node:crypto';
import { printable } from './text.js';

// Core has such a writer too, but loading core would double the time that `--help` takes.
const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');

function markBigInteger(this: Record<string, unknown>, name: string, value: unknown): unknown {
  // From the holder, in case the config has given BigInt a toJSON.
  const original = this[name];
  return typeof original === 'bigint' ? `${MARK}${original}` : value;
}

/** JSON with big integers as exact numbers, and with nothing in it that a terminal would act on. */
export function toJson(value: unknown, indent?: number): string {
  const text = JSON.stringify(value ?? null, markBigInteger, indent).replace(MARKED, '$1');
  return text.split('\n').map(printable).join('\n');
}
