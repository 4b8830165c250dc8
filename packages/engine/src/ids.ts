import { randomFillSync } from 'node:crypto';

const DIGITS = '0123456789abcdefghijklmnopqrstuv';
const RANDOM_DIGITS = 10;
const pool = Buffer.alloc(RANDOM_DIGITS * 400);
let used = pool.length;
let lastTick = 0;

/** Twenty letters and digits. Ids sort by age, which keeps indexes compact and lists in order. */
export function newId(): string {
  if (used === pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  lastTick = Math.max(lastTick + 1, Date.now() * 32);
  let id = lastTick.toString(32).padStart(10, '0');
  for (const end = used + RANDOM_DIGITS; used < end; used++) id += DIGITS[(pool[used] ?? 0) & 31];
  return id;
}
