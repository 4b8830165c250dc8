import { HttpError, StepError, z, type Http, type Path } from '@provisio/core';
import type { Config } from './config.js';

// GitHub answers 404 both for what does not exist and for what the token may not see. So nothing
// counts as absent until the token has been shown to be one that would see it.

export interface Organisation {
  http: Http;
  config: Config;
}

const isNotFound = (error: unknown) => error instanceof HttpError && error.status === 404;

/** A GET that answers undefined for a 404, which proves nothing by itself. */
export async function getIfVisible<Body>(http: Http, path: Path, schema: z.ZodType<Body>) {
  try {
    return await http.get(path, { schema });
  } catch (error) {
    if (isNotFound(error)) return undefined;
    throw error;
  }
}

/** Throws unless the token is an owner's and, where it is a classic one, has these scopes. */
export async function requireOwner({ http, config }: Organisation, scopes: readonly string[]) {
  const { body, headers } = await http.request('GET', 'user', {
    schema: z.object({ login: z.string() }),
  });
  const granted = headers['x-oauth-scopes']?.split(/\s*,\s*/);
  const lacking = scopes.filter((scope) => granted && !granted.includes(scope));
  if (lacking.length > 0) {
    throw new StepError('refused', `The GitHub token lacks the scope ${lacking.join(' and ')}.`);
  }
  const own = await getIfVisible(
    http,
    ['orgs', config.org, 'memberships', body.login],
    z.object({ role: z.string(), state: z.string() }),
  );
  if (own?.role !== 'admin' || own.state !== 'active') {
    throw new StepError(
      'refused',
      `The GitHub token does not act as an owner of ${config.org}, so what exists there may be hidden from it.`,
    );
  }
}

/** Sends a DELETE. Answers false after a 404 for something that `isThere` still sees. */
export async function tryDelete(http: Http, path: Path, isThere: () => Promise<unknown>) {
  try {
    await http.delete(path);
    return true;
  } catch (error) {
    if (!isNotFound(error)) throw error;
    return !(await isThere());
  }
}

export async function deleteOrRefuse(
  http: Http,
  path: readonly string[],
  isThere: () => Promise<unknown>,
): Promise<void> {
  if (await tryDelete(http, path, isThere)) return;
  throw new StepError('refused', `The GitHub token may see ${path.join('/')} but not delete it.`);
}

/**
 * Ends a create as unknown until GitHub shows what it made, so that the engine waits for `find` to
 * see it. Otherwise a prompt rollback would take the new object for gone and leave it behind.
 */
export async function requireShown(http: Http, path: readonly string[]): Promise<void> {
  if (await getIfVisible(http, path, z.object({}))) return;
  throw new StepError('unknown', `GitHub made ${path.join('/')} but does not show it yet.`);
}

/** GitHub gives up on a request after 10 seconds, and may take a while to show what it did. */
export const SETTLE_MS = 30_000;
