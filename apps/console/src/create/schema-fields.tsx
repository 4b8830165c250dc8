import { writeJson } from '../api/json.js';
import { Field } from '../parts/fields.js';
import type { FormField } from './schema.js';

const HINTS: Partial<Record<FormField['kind'], string>> = {
  lines: 'One a line.',
  json: 'As JSON.',
};

export function SchemaFields({ fields }: { fields: FormField[] }) {
  return (
    <div class="pair">
      {fields.map((field) => {
        const { kind, control, schema, isRequired } = field;
        const label = `${schema.title ?? field.name}${isRequired ? '' : ' (optional)'}`;
        const hint = [schema.description, HINTS[kind]].filter(Boolean).join(' ');
        return kind === 'group' ? (
          <fieldset key={control} class="group">
            <legend>{label}</legend>
            <SchemaFields fields={field.members} />
          </fieldset>
        ) : (
          <Field key={control} label={label} hint={hint}>
            <Control {...field} />
          </Field>
        );
      })}
    </div>
  );
}

const textOf = (value: unknown) => (typeof value === 'string' ? value : writeJson(value));

function Control({ kind, control, schema, isRequired, choices }: FormField) {
  const placeholder = schema.default === undefined ? '' : textOf(schema.default);
  const shared = { name: control, required: isRequired && kind !== 'lines' };
  if (kind === 'choice') {
    return (
      <select {...shared}>
        <option value="">{placeholder && `Default: ${placeholder}`}</option>
        {choices.map((choice, position) => (
          <option value={position}>{textOf(choice)}</option>
        ))}
      </select>
    );
  }
  if (kind === 'lines' || kind === 'json') {
    return <textarea {...shared} rows={3} placeholder={placeholder} spellcheck={false} />;
  }
  if (kind === 'number') {
    return <input {...shared} type="number" step="any" placeholder={placeholder} />;
  }
  if (schema.writeOnly) return <input {...shared} type="password" autocomplete="new-password" />;
  return <input {...shared} placeholder={placeholder} autocomplete="off" />;
}
