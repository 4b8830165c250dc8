import { Cell } from '../cell.js';

// By path, since one origin can mount several servers. It lasts as long as the tab.
const STORAGE_KEY = `provisio.token:${location.pathname.replace(/\/$/, '')}`;

export const token = new Cell(sessionStorage.getItem(STORAGE_KEY) ?? undefined);
/** Why the last token was dropped. */
export const rejection = new Cell<string | undefined>(undefined);

export function signIn(given: string): void {
  if (!/^[!-~]+$/.test(given)) return signOut('That token is not valid for this server.');
  sessionStorage.setItem(STORAGE_KEY, given);
  rejection.set(undefined);
  token.set(given);
}

export function signOut(why?: string): void {
  sessionStorage.removeItem(STORAGE_KEY);
  rejection.set(why);
  token.set(undefined);
}

export function takeTokenFromAddress(): void {
  if (!location.hash.startsWith('#token=')) return;
  // A plus sign in a base64 token is not a space.
  const fields = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B'));
  history.replaceState(null, '', '#/');
  signIn(fields.get('token') ?? '');
}
