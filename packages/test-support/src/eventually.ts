import { setTimeout as sleep } from 'node:timers/promises';

/** Calls `check` until it neither throws nor returns false. Patient, because machines get busy. */
export async function eventually<Value>(
  check: () => Value | Promise<Value>,
  { timeoutMs = 30_000, everyMs = 20 } = {},
): Promise<Value> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    try {
      const value = await check();
      if (value !== false) return value;
      throw new Error(`Still false after ${timeoutMs} ms: ${String(check)}`);
    } catch (error) {
      if (Date.now() >= deadline) throw error;
    }
    await sleep(everyMs);
  }
}
