import { ADVICE } from '../advice.js';
import { faultOn, isWrite, type Fault } from '../faults.js';
import { canUpdate, ensure, hasRecovery, unlessRemote, type Rule, type Subject } from '../rule.js';
import { createAsStranger } from '../strangers.js';
import { describeRun, type Trial } from '../trial.js';
import { ensureUntouched } from '../witness.js';

/** Has a stranger make the same object with the plugin, under a key of their own. */
async function plant(trial: Trial) {
  const { input, needs } = await trial.intended();
  const { context, why } = await createAsStranger(trial, input, needs);
  ensure(context, `Someone else's object could not be made: ${why}`);
  await trial.witness.ensureHeld(1, "After someone else's create");
  const id = trial.resource.identify?.(context.state) ?? context.state?.id;
  return { context, id, objects: await trial.witness.held() };
}

/** Goes through the account's whole life beside a namesake. Gives the calls of the create. */
async function liveBeside(trial: Trial, subject: Subject, faults: Fault[]) {
  const theirs = await plant(trial);
  const ensureTheirsStands = async (mend?: string) =>
    ensureUntouched(theirs.objects, await trial.witness.objects(), mend);
  const run = await trial.create(faults);
  const { calls } = trial;
  await ensureTheirsStands(
    "The service's create overwrites. Set `lookFirst`, so that find looks before it.",
  );
  ensure(run.status !== 'needs-attention', describeRun(run));

  const ours = await trial.recorded();
  const isTaken = theirs.id !== undefined && ours?.remoteId === String(theirs.id) && !ours.retained;
  ensure(!isTaken, `Someone else's ${trial.type} ${theirs.id} was recorded as the account's own.`);
  if (run.status === 'succeeded') {
    // Where the update clashes with the namesake it may fail, as long as it harms nothing.
    if (canUpdate(subject)) await trial.update();
    await ensureTheirsStands(ADVICE.byId);
    if (trial.resource.suspend) await trial.switch('suspend');
    await ensureTheirsStands(ADVICE.byId);
    trial.succeeded(await trial.delete());
    await ensureTheirsStands(ADVICE.byId);
  }

  if (trial.isDeletable) {
    await trial.call('delete', theirs.context);
    const strays = (await trial.witness.held()).filter(({ id }) => id !== theirs.objects[0]?.id);
    ensure(strays.length === 0, `The account's own ${trial.type} outlasted its delete.`);
  }
  if ((await trial.witness.held()).length > 0) trial.witness.expectLeftovers();
  return calls;
}

export const foreign: Rule = {
  name: 'foreign',
  says: "never takes, changes or deletes someone else's object of the same name",
  mend: 'Write `key` into the object, and have `find` answer `ours` only when it is there. Where the object can carry no marker, answer `present` and set `lookFirst`.',
  unless: unlessRemote,
  async check(trial, subject) {
    const write = (await liveBeside(trial, subject, [])).find(isWrite);
    if (!write || !hasRecovery(trial.resource)) return;
    // With its create lost on the way, the namesake is all that the plugin can find.
    await trial.end();
    await trial.begin();
    await liveBeside(trial, subject, [faultOn(write, 'reset', 'before')]);
  },
};
