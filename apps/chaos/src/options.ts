import { parseArgs } from 'node:util';

export interface Options {
  seed: number;
  accounts: number;
  kills: number;
  freezes: number;
  restarts: number;
  /** The run fails, with whatever is unfinished, once it has taken this long. */
  minutes: number;
  /** False swaps in a plugin whose `find` always says absent. */
  recovery: boolean;
}

const FULL = { seed: 1, accounts: 5_000, kills: 200, freezes: 40, restarts: 5, minutes: 45 };
const SHORT = { seed: 1, accounts: 150, kills: 6, freezes: 2, restarts: 1, minutes: 5 };

export const USAGE =
  'Usage: npm run chaos -- [--short] [--no-recovery] [--seed N] [--accounts N] [--kills N] [--freezes N] [--restarts N] [--minutes N]';

export function parseOptions(parameters: string[]): Options {
  const [flag, text] = [{ type: 'boolean' }, { type: 'string' }] as const;
  const { values } = parseArgs({
    args: parameters,
    options: {
      short: flag,
      'no-recovery': flag,
      seed: text,
      accounts: text,
      kills: text,
      freezes: text,
      restarts: text,
      minutes: text,
    },
  });
  const options = { ...(values.short ? SHORT : FULL), recovery: !values['no-recovery'] };
  for (const name of Object.keys(FULL) as (keyof typeof FULL)[]) {
    const given = values[name];
    if (given === undefined) continue;
    if (!/^\d{1,9}$/.test(given)) throw new Error(`--${name}: expected a whole number.`);
    options[name] = Number(given);
  }
  if (options.minutes < 1 || options.minutes > 1_440) {
    throw new Error('--minutes: expected 1 to 1440.');
  }
  if (options.accounts < 5 * (options.kills + options.freezes + options.restarts + 1)) {
    throw new Error('--accounts: give at least 5, and 5 more for each kill, freeze and restart.');
  }
  return options;
}
