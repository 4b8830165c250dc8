import { randomFillSync } from 'node:crypto';

const DIGITS = '0123456789abcdefghijklmnopqrstuv';
const TIME_DIGITS = 10;
const RANDOM_DIGITS = 10;
const id = Buffer.alloc(TIME_DIGITS + RANDOM_DIGITS);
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
  for (let place = TIME_DIGITS - 1, rest = lastTick; place >= 0; place--) {
    id[place] = DIGITS.charCodeAt(rest % 32);
    rest = Math.floor(rest / 32);
  }
  for (let place = TIME_DIGITS; place < id.length; place++)
    id[place] = DIGITS.charCodeAt((pool[used++] ?? 0) & 31);
  return id.toString('latin1');
}
