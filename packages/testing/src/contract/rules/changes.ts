import { describeDifferences, differences, type Difference } from '../differences.js';
import { tripwireAfter } from '../rig.js';
import { canUpdate, ensure, type Rule, type Subject } from '../rule.js';
import { describeRun, type Trial } from '../trial.js';

const unlessUpdated = (subject: Subject) =>
  !canUpdate(subject) &&
  (subject.sample.without?.update ??
    (subject.resource.update ? 'its sample has no update' : 'it has no update method'));

export const dataOf = async (trial: Trial) => (await trial.witness.held())[0]?.data;

export async function ensureChanged(trial: Trial, before: unknown, by: string): Promise<void> {
  await trial.witness.ensureHeld(1, `After the ${by}`);
  if (trial.sample.remote === false) return;
  const found = differences(before, await dataOf(trial));
  ensure(found.length > 0, `The ${by} succeeded, and changed nothing at the service.`);
}

/** Only values that `matter` are judged, since a service also keeps times and counters of changes. */
async function ensureChangedBack(
  trial: Trial,
  [before, between]: unknown[],
  matter: (difference: Difference) => boolean,
): Promise<void> {
  const reverted = differences(between, await dataOf(trial)).map(({ path }) => path);
  const stuck = differences(before, between)
    .filter(matter)
    .filter(({ path }) => !reverted.includes(path));
  ensure(stuck.length === 0, `The service was not changed back: ${describeDifferences(stuck)}.`);
}

export const update: Rule = {
  name: 'update',
  says: 'is changed by an update, with no drift after it',
  mend: 'Send the new input in update, and return the state as read would give it.',
  unless: unlessUpdated,
  async check(trial) {
    await trial.make();
    const before = await dataOf(trial);
    trial.succeeded(await trial.update());
    await ensureChanged(trial, before, 'update');
    await trial.ensureNoDrift('Straight after the update');
  },
};

export const undo: Rule = {
  name: 'undo',
  says: 'is restored when an update is undone',
  mend: 'An undo calls update with `input` and `previous` swapped. Unset each field that only `previous` has: a PATCH that leaves it out keeps it.',
  unless: unlessUpdated,
  async check(trial) {
    const [plain, updated] = [await trial.intended(), await trial.intended(true)];
    const asked = differences(plain.input, updated.input);
    const { immutable, deleteFirst } = trial.resource;
    if (deleteFirst && asked.some(({ path }) => immutable?.includes(path.split('.')[0] ?? ''))) {
      trial.notes.add("its sample's update deletes it first, which is past undoing");
      return;
    }
    trial.succeeded(await trial.create([], {}, tripwireAfter(trial.type)));
    const [stored, before] = [await trial.recorded(), await dataOf(trial)];
    const change = { input: updated.input, previous: plain.input, state: stored?.state };
    const consequences = trial.resource.consequences?.(change) ?? {};
    if (
      asked.some(({ path }) => 'irreversible' in (consequences[path.split('.')[0] ?? ''] ?? {}))
    ) {
      trial.notes.add("its sample's update is declared irreversible");
      return;
    }
    let between: unknown;
    trial.rig.probe.onTrip = async () =>
      (between = (await trial.witness.held()).at(-1)?.data ?? {});

    const run = await trial.update();
    ensure(between && run.status === 'rolled-back', describeRun(run));
    await trial.witness.ensureHeld(1, 'After the undo');
    const wasAsked = (change: Difference) => asked.some(({ to }) => to === change.to);
    await ensureChangedBack(trial, [before, between], wasAsked);
    const restored = await trial.recorded();
    trial.ensureSameState(stored?.state, restored?.state, 'The undo left another state');
    await trial.ensureNoDrift('After the undo');
  },
};

export const suspend: Rule = {
  name: 'suspend',
  says: 'is changed by a suspend, and restored by a resume',
  mend: 'Have resume take back all that suspend did, and have both return the state as read would give it.',
  unless: ({ resource }) => !resource.suspend && 'it has no suspend method',
  async check(trial) {
    await trial.make();
    const [stored, before] = [await trial.recorded(), await dataOf(trial)];
    const { notSuspended } = trial.succeeded(await trial.switch('suspend'));
    const obstacle = notSuspended.find(({ resource }) => resource === trial.name);
    if (obstacle) return void trial.notes.add(obstacle.reason);
    await ensureChanged(trial, before, 'suspend');
    await trial.ensureNoDrift('After the suspend');
    const between = await dataOf(trial);

    trial.succeeded(await trial.switch('resume'));
    await ensureChanged(trial, between, 'resume');
    await ensureChangedBack(trial, [before, between], ({ to }) => typeof to === 'boolean');
    const restored = await trial.recorded();
    trial.ensureSameState(stored?.state, restored?.state, 'The resume left another state');
    await trial.ensureNoDrift('After the resume');
  },
};
