import { show } from '../differences.js';
import { isWrite, type Call } from '../faults.js';
import { ensure, type Rule } from '../rule.js';
import { describeRun, type Trial } from '../trial.js';
import { ensureFound } from './life-cycle.js';

/** In every text, to tell which calls carry it. */
const MARK = 'zq';

/** Each is put before a field's value. Of each list, the first that the schema takes is used. */
const TEXTS = [
  [`${MARK}/../a?b=c&d#e %2F+"f" o'g\\é😀`, `${MARK}/a?b=c&d`, `${MARK}o'a+b`],
  [`${MARK}\r\nx-injected: 1\n`],
];

/** What text must not change: the method, the depth of the path, and the names in the query. */
function routeOf({ method, path }: Call): string {
  const { pathname, searchParams } = new URL(path, 'http://proxy');
  return [method, pathname.split('/').length, ...[...searchParams.keys()].sort()].join(' ');
}

function ensureSameRoutes({ calls }: Trial, usual: Set<string>, what: string): void {
  for (const call of calls.filter(({ path }) => path.includes(MARK))) {
    ensure(usual.has(routeOf(call)), `${what} changed the route: ${call.method} ${call.path}`);
  }
}

/** The routes of a life with plain text, and the state that it gave. */
async function plainLife(trial: Trial) {
  const routes = new Set<string>();
  const note = () => trial.calls.forEach((call) => routes.add(routeOf(call)));
  await trial.make();
  const created = trial.lastCreated();
  await trial.drift();
  note();
  await ensureFound(trial);
  note();
  await trial.clear();
  note();
  return { routes, created };
}

export const awkwardText: Rule = {
  name: 'awkward-text',
  says: 'keeps awkward text as data',
  mend: "Give paths as arrays, queries as `query` and bodies as `json` or `form`, and escape text inside a filter. Text that the service cannot keep should be refused by the resource's input schema.",
  async check(trial) {
    const { routes, created } = await plainLife(trial);
    let tried = 0;
    for (const field of Object.keys((await trial.intended()).raw)) {
      for (const texts of TEXTS) {
        const { raw } = await trial.intended();
        const plain: unknown = raw[field as keyof typeof raw];
        const parsed = (text: string) => trial.resource.input.safeParse({ ...raw, [field]: text });
        const value = texts.map((text) => text + plain).find((text) => parsed(text).success);
        if (typeof plain !== 'string' || value === undefined) continue;
        tried += 1;
        const what = `The ${field} ${show(value)}`;

        const run = await trial.create([], { [field]: value });
        ensureSameRoutes(trial, routes, what);
        if (run.status !== 'succeeded') {
          const isRefused = run.status === 'rolled-back' && run.error?.code !== 'unknown';
          const wasSent = !run.error?.unsent;
          ensure(isRefused && wasSent, `${what} was not handled. ${describeRun(run)}`);
          const last = trial.calls.at(-1);
          ensure(!last || isWrite(last) || last.status !== 400, `${what} broke a look-up.`);
          await trial.witness.ensureHeld(0, `${what} was refused. By that`);
          continue;
        }
        await trial.witness.ensureHeld(1, `${what} was taken. By that`);
        const { state, input } = trial.lastCreated() ?? {};
        const isEchoed =
          field in Object(created?.state) && created?.state[field] === created?.input[field];
        const isKept =
          String(state?.[field]).toLowerCase() === String(input?.[field]).toLowerCase();
        ensure(!isEchoed || isKept, `${what} came back as ${show(state?.[field])}.`);
        await trial.ensureNoDrift(`${what} was taken. After that`);
        ensureSameRoutes(trial, routes, what);
        await ensureFound(trial);
        ensureSameRoutes(trial, routes, what);
        await trial.clear();
        ensureSameRoutes(trial, routes, what);
      }
    }
    if (tried === 0) trial.notes.add('its input schema lets no awkward text in');
  },
  unless: ({ sample }) => !sample.input && 'it has no input',
};
