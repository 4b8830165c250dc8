import { ProvisioError, type InputIssue } from '../errors.js';

export interface Issue {
  path: readonly PropertyKey[];
  message: string;
}

const MOST_SHOWN = 5;

/** A schema's complaints as one line that names each field. */
export function describeIssues(issues: readonly Issue[]): string {
  const shown = issues
    .slice(0, MOST_SHOWN)
    .map(({ path, message }) =>
      path.length ? `${path.map(String).join('.')}: ${message}` : message,
    );
  if (issues.length > MOST_SHOWN) shown.push(`and ${issues.length - MOST_SHOWN} more`);
  return shown.join('; ');
}

/** A schema's complaints about `value`, as plain data. */
export function toInputIssues(issues: readonly Issue[], value: unknown): InputIssue[] {
  return issues.map(({ path, message }) => {
    const given = path.reduce((parent, name) => Object(parent)[name], value);
    const plain = path.map((name) => (typeof name === 'number' ? name : String(name)));
    return given === undefined ? { path: plain, message, missing: true } : { path: plain, message };
  });
}

/** The refusal of a value that failed its schema. `subject` is what the value is. */
export function invalidInput(subject: string, issues: readonly Issue[], value: unknown) {
  return new ProvisioError('invalid-input', `${subject} is wrong: ${describeIssues(issues)}`, {
    issues: toInputIssues(issues, value),
    subject,
  });
}
