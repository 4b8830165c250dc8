import { z, type Http } from '@provisio/core';

type Kind = 'vhost' | 'user';

const LIMIT = 'max-connections';
// Changing a limit answers 406 to a client that accepts only JSON.
const headers = { accept: '*/*' };
const limits = z.array(z.object({ value: z.object({ [LIMIT]: z.number().optional() }) }));

/** Undefined, or below zero, when there is none. */
export async function connectionLimit(http: Http, kind: Kind, name: string) {
  const [entry] = await http.get([`${kind}-limits`, name], { schema: limits });
  return entry?.value[LIMIT];
}

/** Suspends by allowing no new connections. */
export async function blockConnections<State extends { name: string }>(
  http: Http,
  kind: Kind,
  state: State,
) {
  const limit = (await connectionLimit(http, kind, state.name)) ?? 0;
  if (limit > 0) {
    return { impossible: `Suspending would erase this ${kind}'s limit of ${limit} connections.` };
  }
  await http.put([`${kind}-limits`, state.name, LIMIT], { json: { value: 0 }, headers });
  return { ...state, suspended: true };
}

export async function allowConnections<State extends { name: string; suspended: boolean }>(
  http: Http,
  kind: Kind,
  state: State,
) {
  if (state.suspended) await http.delete([`${kind}-limits`, state.name, LIMIT], { headers });
  return { ...state, suspended: false };
}
