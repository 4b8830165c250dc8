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
