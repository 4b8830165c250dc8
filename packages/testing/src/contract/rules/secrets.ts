import { inspect } from 'node:util';
import { secretsIn } from '@provisio/core/internal';
import type { Run } from '@provisio/engine';
import { differences } from '../differences.js';
import { faultOn, isWrite } from '../faults.js';
import { PROBE } from '../probe-plugin.js';
import { canUpdate, ensure, type Rule, type Subject } from '../rule.js';
import { newWord, type Trial } from '../trial.js';

/** Fields that hold a secret whether or not the plugin has marked them. */
const SECRET_NAME = /(password|secret|token|api_?key|private_?key)$/i;
/** Anything shorter could turn up by chance. */
const SHORTEST = 6;
const CONSOLE_METHODS = ['debug', 'log', 'info', 'warn', 'error'] as const;

const textOf = (value: unknown) =>
  inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });

function namedSecrets(value: unknown): unknown[] {
  return differences(undefined, value).flatMap(({ path, to }) =>
    SECRET_NAME.test(path) ? to : [],
  );
}

function plantedSecrets({ rig: { watched, config } }: Trial): string[] {
  const schema = watched.plugin.config;
  const found = [...(schema ? secretsIn(schema, config) : []), ...namedSecrets(config)];
  for (const { type, method, context, result } of watched.invocations) {
    const resource = watched.resources[type];
    if (!resource) continue;
    found.push(...secretsIn(resource.input, context.input), ...namedSecrets(context.input));
    found.push(...secretsIn(resource.state, method === 'find' ? result?.state : result));
  }
  const texts = found.filter((value) => typeof value === 'string');
  return [...new Set(texts)].filter(({ length }) => length >= SHORTEST);
}

function spellingsOf(secret: string): string[] {
  const base64 = Buffer.from(secret).toString('base64').replace(/.?=+$/, '');
  const hex = Buffer.from(secret).toString('hex');
  return [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret), base64, hex];
}

async function printedDuring(work: () => Promise<void>): Promise<unknown[]> {
  const printed: unknown[] = [];
  const originals = CONSOLE_METHODS.map((method) => [method, console[method]] as const);
  for (const method of CONSOLE_METHODS) console[method] = (...line) => void printed.push(line);
  try {
    await work();
  } finally {
    for (const [method, original] of originals) console[method] = original;
  }
  return printed;
}

/** What could be seen, by place. */
type Sightings = [place: string, content: unknown][];

async function lookAround(trial: Trial, runs: Run[]): Promise<Sightings> {
  const { provisio, probe } = trial.rig;
  const account = await provisio.account(trial.account);
  const keys = Object.values(account?.resources ?? {}).map(({ key }) => key);
  const input = { mentioning: [trial.account, ...keys, ...runs.map(({ id }) => id)] };
  trial.succeeded(await provisio.create(`${PROBE}::read-tables`, { account: newWord(), input }));
  const tables = Object.entries(probe.rows);
  return [
    ['the account', account],
    ['drift', await trial.drift()],
    ...tables.map(([table, rows]): Sightings[number] => [`the table ${table}`, rows.join()]),
  ];
}

/** A life in which the service once repeats a request in its error. */
async function liveInView(trial: Trial, subject: Subject, seen: Sightings): Promise<void> {
  await trial.make();
  const call = trial.calls.find(isWrite) ?? trial.calls[0];
  await trial.clear();

  const runs: Run[] = call ? [await trial.create([faultOn(call, 'echo', 'before')])] : [];
  runs.push(trial.succeeded(await trial.create()));
  seen.push(...(await lookAround(trial, runs)));
  if (canUpdate(subject)) {
    runs.push(await trial.update());
    seen.push(...(await lookAround(trial, runs)));
  }
  if (trial.isDeletable) runs.push(await trial.delete());
  const events = await Promise.all(runs.map(({ id }) => trial.rig.provisio.runs.history(id)));
  seen.push(['a run', runs], ["a run's events", events]);
}

export const secrets: Rule = {
  name: 'secrets',
  says: 'shows no secret in a table, a log, an event or an error',
  mend: 'Mark each credential in the config, the input and the state with `secret()`. Log through `log`, not the console, and never keep or log a secret in another encoding.',
  async check(trial, subject) {
    const { logged, watched } = trial.rig;
    const seen: Sightings = [['the log', logged]];
    logged.length = 0;
    const printed = await printedDuring(() => liveInView(trial, subject, seen));
    seen.push(['the console', printed]);

    const planted = plantedSecrets(trial);
    if (planted.length === 0) trial.notes.add(`${watched.plugin.id} was given no secret`);
    for (const secret of planted) {
      const spellings = spellingsOf(secret);
      const leaks = seen.filter(([, content]) => {
        const text = typeof content === 'string' ? content : textOf(content);
        return spellings.some((spelling) => text.includes(spelling));
      });
      const places = [...new Set(leaks.map(([place]) => place))].join(', ');
      ensure(!places, `The secret that starts with "${secret.slice(0, 3)}" shows in ${places}.`);
    }
  },
};
