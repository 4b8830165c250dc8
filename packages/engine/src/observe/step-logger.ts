import type { Logger } from '@provisio/core';
import { MASK } from '@provisio/store/internal';
import { messageOf } from '../problem.js';
import type { Vault } from '../secrets/vault.js';

const DEEPEST = 8;

function redacted(value: unknown, vault: Vault, depth = 0): unknown {
  if (typeof value === 'string') return vault.redact(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (value instanceof Error) return vault.redact(messageOf(value));
  if (depth === DEEPEST || ArrayBuffer.isView(value)) return MASK;
  const inner = (member: unknown) => redacted(member, vault, depth + 1);
  if (Array.isArray(value)) return value.map(inner);
  const members = Object.entries(value).map(([name, each]) => [vault.redact(name), inner(each)]);
  return Object.fromEntries(members);
}

/** The `log` that a plugin's method is handed: it adds where it is, and hides secrets. */
export function stepLogger(logger: Logger, vault: Vault, where: object): Logger {
  const at = (level: keyof Logger) => (fields: Record<string, unknown>, message: string) => {
    const [given, text] = typeof fields === 'string' ? [{}, fields] : [fields, String(message)];
    logger[level]({ ...(redacted(given, vault) as object), ...where }, vault.redact(text));
  };
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

/** A logger that throws must not fail a step. */
export function harmless(logger: Logger): Logger {
  const at = (level: keyof Logger) => (fields: Record<string, unknown>, message: string) => {
    try {
      logger[level](fields, message);
    } catch {
      // There is nowhere left to report it.
    }
  };
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
