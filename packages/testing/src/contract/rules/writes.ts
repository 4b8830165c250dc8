import { describeDifferences, differences } from '../differences.js';
import { faultOn, hasWritten } from '../faults.js';
import { ensure, hasRecovery, type Rule } from '../rule.js';
import type { Trial } from '../trial.js';
import { createUnder } from './lost-calls.js';

async function ensureOnlyLooks(trial: Trial, method: 'find' | 'read'): Promise<void> {
  const created = trial.lastCreated();
  const before = await trial.witness.objects();
  await trial.call(method, method === 'read' ? created : { ...created, state: undefined });
  // A search may be a POST, and a service may note each read, so it takes both.
  if (!trial.calls.some(hasWritten)) return;
  const found = differences(before, await trial.witness.objects());
  ensure(
    found.length === 0,
    `Its ${method} changed the service: ${describeDifferences(found)}.`,
    "Only look in find and read. Drift checks and plans call them, and so does a look at someone else's object.",
  );
}

export const writes: Rule = {
  name: 'writes',
  says: 'is never left half made, and writes nothing when it looks',
  mend: 'Make one write in create, and a resource or an action of each further one. Otherwise find must not answer `ours` until every write has been made. Mark a call that changes nothing with `readOnly`.',
  async check(trial) {
    await trial.make();
    const [, ...further] = trial.calls.filter(
      (call) => call.caller === 'create' && hasWritten(call),
    );
    if (trial.resource.find) await ensureOnlyLooks(trial, 'find');
    if (trial.resource.read) await ensureOnlyLooks(trial, 'read');
    for (const write of hasRecovery(trial.resource) ? further : []) {
      await trial.clear();
      if (!(await createUnder(trial, [faultOn(write, 500, 'before')]))) continue;
      const { calls } = trial;
      ensure(
        calls.slice(calls.findIndex(({ fault }) => fault)).some(hasWritten),
        `Its create makes ${further.length + 1} writes. ${write.method} ${write.path} failed and was never made up for, yet the run succeeded.`,
      );
    }
  },
};
