import { encodeScalar } from './url.js';

/** Nested values get brackets (`a[b][0]=x`), null is written as empty, and undefined is left out. */
export function writeForm(form: Record<string, unknown>): string {
  return Object.entries(form)
    .flatMap(([name, value]) => fieldsOf(name, value))
    .join('&');
}

function fieldsOf(name: string, value: unknown): string[] {
  if (value === undefined) return [];
  const place = `form field ${JSON.stringify(name)}`;
  if (value instanceof Date) return fieldsOf(name, value.toISOString());
  if (typeof value !== 'object' || value === null) {
    return [`${encodeScalar(name, place)}=${encodeScalar(value ?? '', place)}`];
  }
  return Object.entries(value).flatMap(([member, inner]) => {
    if (member === '' || /[[\]]/.test(member)) {
      throw new Error(`${place} has a member whose name is empty or holds a bracket`);
    }
    return fieldsOf(`${name}[${member}]`, inner);
  });
}
