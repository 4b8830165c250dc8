import type { ComponentChildren } from 'preact';

const NAME_KEY = 'provisio.name';

export function Field(props: { label: string; hint?: string; children: ComponentChildren }) {
  return (
    <label class="field">
      <span>{props.label}</span>
      {props.children}
      {props.hint && <small>{props.hint}</small>}
    </label>
  );
}

export const textIn = (form: FormData, name: string) => String(form.get(name) ?? '');

/** Who and why, for the history. */
export function AttributionFields() {
  return (
    <div class="pair">
      <Field label="Reason (optional)">
        <input name="reason" autocomplete="off" />
      </Field>
      <Field label="Your name (optional)">
        <input name="by" defaultValue={localStorage.getItem(NAME_KEY) ?? ''} />
      </Field>
    </div>
  );
}

/** Without a form, the name that was last given. */
export function attributionIn(form?: FormData): { by?: string; reason?: string } {
  if (form) localStorage.setItem(NAME_KEY, textIn(form, 'by').trim());
  return {
    by: localStorage.getItem(NAME_KEY) || undefined,
    reason: (form && textIn(form, 'reason').trim()) || undefined,
  };
}
