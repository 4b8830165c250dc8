import { describe, expect, it } from 'vitest';
import { serve } from './service.js';

async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

const linked = ({ query }) => {
  const page = Number(query.get('page') ?? 1);
  const next = page < 3 ? `, <?page=${page + 1}&ids=1,2>; title="a, b"; rel="next"` : '';
  return { status: 200, json: [page], headers: { link: `</x?page=1>; rel="first"${next}` } };
};

describe('paging', () => {
  it('follows Link, and fetches only the pages that are needed', async () => {
    const { service, http } = await serve(linked);
    for await (const item of http.paginate('x')) if (item === 1) break;
    expect(service.requests).toHaveLength(1);
    expect(await all(http.paginate('x'))).toEqual([1, 2, 3]);
  });

  it('follows a cursor, keeping the first query', async () => {
    const { service, http } = await serve(({ query }) => ({
      status: 200,
      json: query.has('from') ? {} : { data: ['a', 'b'], more: true },
    }));
    const items = http.paginate('x', {
      query: { filter: 'f' },
      items: (body) => body.data,
      next: ({ body }, seen) => (body.more ? { from: seen } : undefined),
    });
    expect(await all(items)).toEqual(['a', 'b']);
    expect(String(service.requests[1].query)).toBe('filter=f&from=2');
  });

  it('fails on a loop', async () => {
    const { http } = await serve(linked);
    const items = http.paginate('x', { next: () => ({ page: 2 }) });
    await expect(all(items)).rejects.toThrow('leads back to an earlier page');
  });

  it('fails rather than follow a link to another origin', async () => {
    const other = await serve();
    const link = `<${other.service.url}>; rel=next`;
    const { http } = await serve(() => ({ status: 200, json: [], headers: { link } }));
    await expect(all(http.paginate('x'))).rejects.toThrow('another origin');
    expect(other.service.requests).toEqual([]);
  });

  it.each([{ status: 404 }, { status: 200 }, { status: 200, json: {} }])(
    'does not take %j as the end of the list',
    async (as) => {
      const { service, http } = await serve(linked);
      service.fail({ on: ({ query }) => query.has('page'), when: 'before', as });
      await expect(all(http.paginate('x'))).rejects.toMatchObject({ code: 'unknown' });
    },
  );
});
