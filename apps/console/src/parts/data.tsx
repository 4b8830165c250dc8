import { isRecord, writeJson } from '../api/json.js';

export interface FieldChange {
  field: string;
  from?: unknown;
  to?: unknown;
}

const textOf = (value: unknown) =>
  typeof value === 'string' && value !== '' ? value : writeJson(value);

function rowsOf(value: unknown, path: string[] = []): [string, unknown][] {
  const entries = isRecord(value) ? Object.entries(value) : [];
  if (entries.length === 0) return [[path.join('.'), value]];
  return entries.flatMap(([name, member]) => rowsOf(member, [...path, name]));
}

/** Any stored data, a field a row. */
export function Data({ of, empty }: { of: unknown; empty: string }) {
  const isEmpty = of === undefined || of === null || writeJson(of) === '{}';
  if (isEmpty) return <p class="muted">{empty}</p>;
  return (
    <dl class="fields data">
      {rowsOf(of).map(([path, value]) => (
        <>
          <dt>{path}</dt>
          <dd class={typeof value === 'string' ? undefined : 'literal'}>{textOf(value)}</dd>
        </>
      ))}
    </dl>
  );
}

export function Changes({ of }: { of: FieldChange[] }) {
  if (of.length === 0) return null;
  return (
    <dl class="fields data">
      {of.map(({ field, from, to }) => (
        <>
          <dt>{field}</dt>
          <dd>
            {from !== undefined && (
              <>
                <del>{textOf(from)}</del> →{' '}
              </>
            )}
            {to === undefined ? <span class="muted">unset</span> : textOf(to)}
          </dd>
        </>
      ))}
    </dl>
  );
}
