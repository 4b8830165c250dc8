import { show } from '../differences.js';
import { faultOn, isWrite, type Fault } from '../faults.js';
import { advising, ensure, unlessDeletable, type Rule } from '../rule.js';
import { newWord, type Trial } from '../trial.js';

/** `find` must see what has just been made, as the same state. */
export async function ensureFound(trial: Trial, created = trial.lastCreated()): Promise<void> {
  if (!trial.resource.find) return;
  const { result, why } = await trial.call('find', { ...created, state: undefined });
  const answers = trial.resource.lookFirst ? ['ours', 'present'] : ['ours'];
  ensure(
    answers.includes(result?.is),
    `After the create, find should answer ${answers.join(' or ')}, and gave ${why ?? show(result)}.`,
  );
  const state = trial.resource.state.parse(result.state);
  trial.ensureSameState(created?.state, state, 'The states from create and from find differ');
}

export const create: Rule = {
  name: 'create',
  says: 'is made once, and create, find and read agree on its state',
  mend: 'Have find answer `absent` before the create and `ours` after it, with the state that create gave.',
  async check(trial) {
    if (trial.resource.find) {
      const { input, needs } = await trial.intended();
      const { result, why } = await trial.call('find', { input, needs, key: newWord() });
      ensure(result?.is === 'absent', `Before any create, find gave ${why ?? show(result)}.`);
    }
    await trial.make();
    await trial.ensureNoDrift('Straight after the create');
    await ensureFound(trial);
  },
};

export const dependencies: Rule = {
  name: 'dependencies',
  says: 'can be made and removed with only what it declares',
  mend: 'Declare in `needs` each resource whose state a method uses, or that must exist first. One that only the service demands, and that a host has to wire, goes in the `needs` of the sample.',
  async check(trial) {
    await trial.end();
    // Here one run makes the whole chain and one removes it, each in the order that is declared.
    await trial.begin({ withDependencies: false });
    await trial.make();
  },
};

export const remove: Rule = {
  name: 'delete',
  says: 'is deleted, can be deleted when missing, and can be made again',
  mend: 'When the object is missing, delete must return or throw `gone`, and read must return undefined or throw `gone`. If the service says so with another status than 404, sort that with `classify`.',
  unless: unlessDeletable,
  async check(trial, { sample }) {
    await trial.make();
    const first = trial.lastCreated();
    await trial.clear();
    if (trial.resource.read && sample.remote !== false) {
      const { result, failed, why } = await trial.call('read', first);
      const isMissing = failed ? failed === 'gone' : result === undefined || result === null;
      ensure(isMissing, `After the delete, read gave ${why ?? show(result)}.`);
    }

    await trial.make();
    await trial.ensureNoDrift('After it was made again');
    trial.rig.watched.forgetNextDelete = true;
    await trial.clear();
  },
};

const REPEATED =
  'Let the error of a failed call reach the engine, and make compensate safe to repeat.';

async function rollBack(trial: Trial, when: string, faults: Fault[] = []): Promise<void> {
  await trial.rollBack(faults);
  await trial.witness.ensureHeld((await trial.recorded()) ? 1 : 0, when);
}

export const compensate: Rule = {
  name: 'compensate',
  says: 'is removed by a rollback, or kept and then reused',
  mend: 'Have compensate remove the object, or return `{ kept, state }`. Have update take back all that compensate did when its `purpose` is `reuse`.',
  unless: ({ resource }) =>
    typeof resource.compensate !== 'function' && 'it has no compensate method',
  async check(trial) {
    // The second time, what was kept is reused and set aside again.
    await rollBack(trial, 'After the first rollback');
    const write = trial.calls.find((call) => call.caller === 'compensate' && isWrite(call));
    trial.rig.watched.forgetNextDelete = true;
    await advising(REPEATED, () => rollBack(trial, 'After the second rollback'));
    trial.rig.watched.forgetNextDelete = false;
    await trial.make();
    await trial.ensureNoDrift('After the next attempt');
    const { state } = (await trial.recorded()) ?? {};
    trial.ensureSameState(trial.lastCreated()?.state, state, 'Reusing it left another state');
    if (!write) return;
    await trial.end();
    await trial.begin();
    const faults = [faultOn(write, 500, 'before')];
    await advising(REPEATED, () => rollBack(trial, 'After a rollback that met a 500', faults));
  },
};
