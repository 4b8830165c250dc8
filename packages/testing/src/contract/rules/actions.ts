// An action leaves no object, so the service lists each of its effects as one.
import { differences } from '../differences.js';
import { everyFaultOn } from '../faults.js';
import { ensure, type Rule } from '../rule.js';
import { describeRun, type Trial } from '../trial.js';

const LIST_EFFECTS =
  "Have one effect in run. The service's objects() must list each effect, with the action's name as its `type`.";

/** An action runs once an account, and its effect stays. */
async function startAfresh(trial: Trial): Promise<void> {
  await trial.abandon();
  await trial.begin();
}

export const once: Rule = {
  name: 'once',
  says: 'has its effect once or halts, whichever call fails',
  mend: 'Declare `idempotent` only if the service ignores a repeat, and send `key` as its idempotency key. Never retry or swallow a failed call.',
  async check(trial) {
    trial.succeeded(await trial.create());
    await trial.witness.ensureHeld(1, 'After the run', LIST_EFFECTS);
    // The first run has filled whatever the plugin caches, so later ones make the same calls.
    await startAfresh(trial);
    trial.succeeded(await trial.create());
    for (const fault of trial.calls.flatMap(everyFaultOn)) {
      await startAfresh(trial);
      const run = await trial.create([fault]);
      if (run.status === 'needs-attention') {
        const isHonest = !trial.resource.idempotent && (await trial.witness.held()).length <= 1;
        ensure(isHonest, describeRun(run));
      } else {
        const expected = run.status === 'succeeded' ? 1 : 0;
        await trial.witness.ensureHeld(expected, `${describeRun(run)} By that`);
      }
    }
    await trial.abandon();
  },
};

/** Gives how many objects the action and its compensation added between them. */
async function rollBack(trial: Trial): Promise<number> {
  const { witness, rig } = trial;
  const before = await witness.objects();
  let between = before;
  rig.probe.onTrip = async () => (between = await witness.objects());
  await trial.rollBack();
  const after = await witness.objects();
  ensure(
    differences(between, after).length > 0,
    'The compensation succeeded, and changed nothing at the service.',
    'Take the effect back in compensate, or say that nothing can with `{ impossible }`.',
  );
  return after.length - before.length;
}

export const compensateAction: Rule = {
  name: 'compensate-action',
  says: 'is taken back by a rollback, and only once',
  mend: 'After a crash, compensate is called again. Send `callKey` as its idempotency key, or take "undone already" for success.',
  unless: ({ resource }) => typeof resource.delete !== 'function' && 'it has no compensate method',
  async check(trial) {
    const byOne = await rollBack(trial);
    await startAfresh(trial);
    trial.rig.watched.forgetNextDelete = true;
    const byTwo = await rollBack(trial);
    ensure(byOne === byTwo, 'The compensation was called twice, and had its effect twice.');
    await trial.abandon();
  },
};
