import { canUpdate, ensure, unlessRemote, type Rule, type Subject } from '../rule.js';
import { describeRun, type Trial } from '../trial.js';

/** False if the plugin declines, as one may that would have to buy the object again. */
async function repair(trial: Trial): Promise<boolean> {
  const run = await trial.switch('repair');
  const { status, error } = run;
  if (status === 'rolled-back' && error?.code === 'refused' && !error.reply) return false;
  trial.succeeded(run);
  return true;
}

/** Makes the sample's update behind the engine's back, where that leaves it the same object. */
async function changeByHand(trial: Trial): Promise<void> {
  const { resource } = trial;
  const created = trial.lastCreated();
  const { raw, input } = await trial.intended(true);
  if (!(await trial.takesPlainUpdate(raw))) return;
  const { result } = await trial.call('update', { ...created, input, previous: created?.input });
  const { data: state } = resource.state.safeParse(result);
  const idOf = resource.identify ?? ((each) => each?.id);
  if (!state || idOf(state) !== idOf(created?.state)) {
    await trial.call('update', { ...created, state: state ?? created?.state, previous: input });
    return;
  }
  // A state may hold only the fields that the input names.
  const hasChanged = (now: unknown) =>
    trial.stateChanges(created?.state, now).some(({ from }) => from !== undefined);
  const { status } = (await trial.drift()) ?? {};
  if (hasChanged(state) && status !== 'changed') {
    // GitHub shows an owner as a maintainer whatever they were made, so its read has to go by the input.
    const { result: read } = await trial.call('read', { ...created, input });
    const mend = "Have read give the service's values, not those of `state`.";
    const failure = `It was changed at the service, and drift says ${status}.`;
    ensure(hasChanged(resource.state.safeParse(read).data), failure, mend);
    trial.notes.add("its read gives the input's values, so a change by hand did not show");
  }
  if (await repair(trial)) await trial.ensureNoDrift('After the repair');
}

async function removeByHand(trial: Trial, subject: Subject): Promise<void> {
  await trial.call('delete', trial.lastCreated());
  if ((await trial.witness.held()).length > 0) return;
  const { status } = (await trial.drift()) ?? {};
  ensure(
    status === 'missing',
    `It was removed at the service, and drift says ${status}.`,
    'Have read return undefined, or throw `gone`, for an object that is missing.',
  );
  if (canUpdate(subject) && subject.resource.update) {
    const run = await trial.update();
    ensure(run.status !== 'needs-attention', describeRun(run));
    const mend = 'Let `gone` reach the engine from update. Only a delete may take it for success.';
    if (run.status === 'succeeded')
      await trial.witness.ensureHeld(1, 'An update of the removed object succeeded. By that', mend);
  }
  await trial.witness.ensureHeld((await repair(trial)) ? 1 : 0, 'After the repair');
}

export const byHand: Rule = {
  name: 'by-hand',
  says: 'shows a change or a removal by hand as drift, and is repaired',
  mend: 'A repair calls update with `input` and `previous` equal, and with the state that it read. It calls create for an object that is missing.',
  unless: (subject) => unlessRemote(subject) || (!subject.resource.read && 'it has no read method'),
  async check(trial, subject) {
    await trial.make();
    if (canUpdate(subject) && subject.resource.update) await changeByHand(trial);
    if (!trial.isDeletable) return;
    await trial.clear();
    await trial.make();
    await removeByHand(trial, subject);
  },
};
