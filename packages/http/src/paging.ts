import { HttpError, type PageOptions, type Path, type RequestOptions } from '@provisio/core';
import type { Answer } from './call.js';
import { nameOf } from './request.js';
import { withinOrigin } from './url.js';

const MOST_PAGES = 10_000;

type GetPage = (target: Path | URL, options: RequestOptions) => Promise<Answer>;

/** Throws rather than end early: half a list would pass for proof that an object is absent. */
export async function* paginate<Item>(
  getPage: GetPage,
  path: Path,
  options: PageOptions<Item> = {},
): AsyncGenerator<Item> {
  const visited = new Set<string>();
  let seen = 0;
  let page = await getPage(path, options);
  for (;;) {
    if (visited.has(page.url.href)) throw pagingError(page, 'leads back to an earlier page');
    visited.add(page.url.href);
    const items = itemsOf(page, options);
    seen += items.length;
    yield* items;

    const query = options.next?.(page.reply, seen);
    const target = options.next ? query && path : nextLink(page);
    if (target === undefined) return;
    if (visited.size >= MOST_PAGES) throw pagingError(page, `has over ${MOST_PAGES} pages`);
    page = await getPage(target, { ...options, query: { ...options.query, ...query } }).catch(
      rethrowLostPage,
    );
  }
}

function itemsOf<Item>({ reply, url }: Answer, options: PageOptions<Item>): readonly Item[] {
  const hasBody = reply.body !== undefined && reply.body !== null;
  const items: unknown = options.items && hasBody ? (options.items(reply.body) ?? []) : reply.body;
  if (Array.isArray(items)) return items as Item[];
  if (reply.status === 204) return [];
  const message = `${nameOf({ method: 'GET', url })} answered ${reply.status} with no list of items.`;
  throw new HttpError('unknown', message, reply);
}

const LINK = /<([^>]*)>((?:"[^"]*"|[^",])*)/g;
const RELATION = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;]+))/i;

function nextLink(page: Answer): URL | undefined {
  for (const [, target = '', parameters = ''] of (page.reply.headers.link ?? '').matchAll(LINK)) {
    const [, quoted, bare] = RELATION.exec(parameters) ?? [];
    const relations = (quoted ?? bare ?? '').toLowerCase().split(/\s+/);
    if (!relations.includes('next')) continue;
    const url = withinOrigin(target, page.url);
    if (!url) throw pagingError(page, 'has its next page at another origin');
    return url;
  }
  return undefined;
}

// A later page that is gone (an expired cursor) does not mean that the collection is.
function rethrowLostPage(error: unknown): never {
  if (!(error instanceof HttpError) || error.code !== 'gone') throw error;
  throw new HttpError('unknown', `A later page is missing: ${error.message}`, { cause: error });
}

function pagingError({ url }: Answer, problem: string): HttpError {
  return new HttpError('refused', `The list at ${nameOf({ method: 'GET', url })} ${problem}.`);
}
