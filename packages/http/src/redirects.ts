import type { Prepared } from './request.js';
import type { SessionHooks } from './session.js';
import type { RawReply, Sender } from './transport.js';
import { withinOrigin } from './url.js';

const MOST_REDIRECTS = 5;
const KEEP_THE_METHOD = [307, 308];
const TURN_INTO_GET = [301, 302, 303];

/** Sends a request, following the redirects that are safe. Gives the last reply, and its URL. */
export async function sendFollowing(
  transport: Sender,
  first: Prepared,
  hooks: SessionHooks,
): Promise<{ raw: RawReply; url: URL }> {
  const startedAt = performance.now();
  let url = first.url;
  let raw = await transport.send(first, hooks);
  for (let followed = 0; followed < MOST_REDIRECTS; followed += 1) {
    const { location } = raw.headers;
    if (location === undefined || !repeatsTheRequest(first, raw)) break;
    const next = withinOrigin(location, url);
    if (!next) break;
    url = next;
    raw = await transport.send({ ...first, url }, hooks, startedAt);
  }
  return { raw, url };
}

function repeatsTheRequest({ method }: Prepared, { status }: RawReply): boolean {
  return KEEP_THE_METHOD.includes(status) || (method === 'GET' && TURN_INTO_GET.includes(status));
}
