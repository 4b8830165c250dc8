import type { ProviderStep, StepTriggers } from '@provisio/engine';
import { send } from '../api/client.js';
import { Dialog } from '../parts/dialog.js';
import { AttributionFields, attributionIn } from '../parts/fields.js';
import { announce } from '../parts/toast.js';

const pathOf = ({ name }: ProviderStep) => `/steps/${encodeURIComponent(name)}`;

/** `startable` names the steps that a trigger can start. */
export function EditStepDialog({ step, startable }: { step: ProviderStep; startable: string[] }) {
  async function does(form: FormData) {
    const triggers = { onSuccess: form.getAll('onSuccess'), onFailure: form.getAll('onFailure') };
    await send(pathOf(step), { ...triggers, ...attributionIn(form) }, { method: 'PATCH' });
    announce(`The triggers of ${step.name} are saved.`);
  }
  const choices = (field: 'onSuccess' | 'onFailure', legend: string) => (
    <fieldset class="checks">
      <legend>{legend}</legend>
      {[...new Set([...step[field], ...startable])]
        .filter((name) => name !== step.name)
        .sort()
        .map((name) => (
          <label>
            <input
              type="checkbox"
              name={field}
              value={name}
              defaultChecked={step[field].includes(name)}
            />
            {name}
          </label>
        ))}
    </fieldset>
  );
  return (
    <Dialog title="Edit triggers" subject={step.name} confirm={{ label: 'Save', does }}>
      <p>The change holds for every run that begins after it, in all processes.</p>
      <div class="pair">
        {choices('onSuccess', 'On success, start')}
        {choices('onFailure', 'On failure, after the rollback')}
      </div>
      <AttributionFields />
    </Dialog>
  );
}

export function ResetStepDialog({ step }: { step: ProviderStep }) {
  async function does(form: FormData) {
    await send(`${pathOf(step)}/reset`, attributionIn(form));
    announce(`${step.name} has its default triggers again.`);
  }
  return (
    <Dialog title="Reset triggers" subject={step.name} confirm={{ label: 'Reset', does }}>
      <TriggerChange from={step} to={step.defaults} />
      <AttributionFields />
    </Dialog>
  );
}

export function TriggerChange({ from, to }: { from: StepTriggers; to: StepTriggers }) {
  const listOf = (names: string[]) => names.join(', ') || 'nothing';
  const row = (field: keyof StepTriggers, label: string) =>
    listOf(from[field]) !== listOf(to[field]) && (
      <>
        <dt>{label}</dt>
        <dd>
          <del>{listOf(from[field])}</del> → {listOf(to[field])}
        </dd>
      </>
    );
  return (
    <dl class="fields">
      {row('onSuccess', 'On success')}
      {row('onFailure', 'On failure')}
    </dl>
  );
}
