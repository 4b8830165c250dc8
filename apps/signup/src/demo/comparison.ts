import { tableLines } from '@provisio/cli/internal';
import type { Provisio } from '@provisio/engine';
import { signupConfig } from '../config.js';
import { driftOf } from '../drift.js';
import { showHeading, showVerdict } from '../output/narration.js';
import type { Stage } from './scenes.js';

/** The ids of one resource's objects. */
interface Tally {
  held: string[];
  recorded: string[];
}

// Asking for a token leaves nothing at Google.
const HAS_NO_OBJECT = 'google.token';

const wired = signupConfig({}).resources ?? {};

/** The plugin's name for what an object is: `google.user` for `google.staff[bo]`. */
function kindOf(object: string): string {
  const [name = '', provider] = /^(\w+)\.[\w-]+/.exec(object) ?? [];
  const type = wired[name]?.type;
  return type ? `${provider}.${type}` : name;
}

/** Compares what the services hold with the records, and resolves with whether they agree. */
export async function compare(stage: Stage): Promise<boolean> {
  const { provisio, terminal } = stage;
  showHeading(
    terminal,
    'Do the records match?',
    "Each stand-in's own objects are matched by id, and then field by field.",
  );
  const accounts = await everyAccount(provisio);
  const tallies = await tally(stage, accounts);

  const rows = [...tallies].map(([name, { held, recorded }]) => [
    name,
    String(held.length),
    String(recorded.length),
  ]);
  terminal.print(...tableLines(rows, ['resource', 'held', 'recorded']), []);

  const differences = [...tallies].flatMap(([name, { held, recorded }]) => [
    ...unmatched(held, recorded).map((id) => `${name} ${id} exists, but is not recorded.`),
    ...unmatched(recorded, held).map((id) => `${name} ${id} is recorded, but does not exist.`),
  ]);
  for (const account of accounts) differences.push(...(await driftOf(provisio, account)));
  showVerdict(terminal, differences);
  return differences.length === 0;
}

async function everyAccount(provisio: Provisio, after?: string): Promise<string[]> {
  const { items, next } = await provisio.accounts({ after });
  const ids = items.map(({ id }) => id);
  return next ? [...ids, ...(await everyAccount(provisio, next))] : ids;
}

async function tally({ provisio, standIns }: Stage, accounts: string[]) {
  const tallies = new Map<string, Tally>();
  const tallyOf = (name: string) => {
    const found = tallies.get(name) ?? { held: [], recorded: [] };
    tallies.set(name, found);
    return found;
  };
  for (const [provider, standIn] of Object.entries(standIns)) {
    for (const { type, id } of standIn.objects()) tallyOf(`${provider}.${type}`).held.push(id);
  }
  for (const account of accounts) {
    const resources = (await provisio.account(account))?.resources ?? {};
    for (const [name, { remoteId = '(no id)' }] of Object.entries(resources)) {
      if (kindOf(name) !== HAS_NO_OBJECT) tallyOf(kindOf(name)).recorded.push(remoteId);
    }
  }
  return tallies;
}

/** The ids that have no partner among the others. Each of those partners only one. */
function unmatched(ids: string[], others: string[]): string[] {
  const free = new Set(others);
  return ids.filter((id) => !free.delete(id));
}
