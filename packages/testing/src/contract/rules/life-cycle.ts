import { show } from '../differences.js';
import { deadEndAfter } from '../rig.js';
import { ensure, type Rule } from '../rule.js';
import { describeRun, newWord, type Trial } from '../trial.js';

/** `find` must see what has just been made, as the same state. */
export async function ensureFound(trial: Trial): Promise<void> {
  if (!trial.resource.find) return;
  const created = trial.lastCreated();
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
  mend: "Make one object in create, and return the same shape from create, find and read. List fields that change by themselves in `volatile`. The service's objects() must give the resource's name as `type`; a resource with no object there takes `remote: false` in its sample.",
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
  mend: 'Remove the object in delete. When it is missing, delete must return or throw `gone`, and read must return undefined or throw `gone`. If the service says so with another status than 404, sort that with `classify`.',
  unless: ({ resource }) =>
    typeof resource.delete !== 'function' &&
    (resource.delete?.impossible ?? 'it has no delete method'),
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

export const compensate: Rule = {
  name: 'compensate',
  says: 'is removed by a rollback, or kept and then reused',
  mend: 'Have compensate remove the object, or return `{ kept, state }`. Have update take back all that compensate did when its `purpose` is `reuse`.',
  unless: ({ resource }) =>
    typeof resource.compensate !== 'function' && 'it has no compensate method',
  async check(trial) {
    // The second time, what was kept is reused and set aside again.
    for (const attempt of ['first', 'second']) {
      const run = await trial.create([], {}, deadEndAfter(trial.type));
      ensure(run.status === 'rolled-back', describeRun(run));
      const expected = (await trial.recorded()) ? 1 : 0;
      await trial.witness.ensureHeld(expected, `After the ${attempt} rollback`);
    }
    await trial.make();
    await trial.ensureNoDrift('After the next attempt');
    const { state } = (await trial.recorded()) ?? {};
    trial.ensureSameState(trial.lastCreated()?.state, state, 'Reusing it left another state');
  },
};
