import { outputOf, readmeExample } from '@provisio/test-support/readme-example';
import { expect, it, onTestFinished } from 'vitest';
import { router, startStandIn } from '../src/index.js';

async function start() {
  const made = [];
  const service = await startStandIn(
    router({
      'POST /things': ({ json }) => ({ status: 201, json: made.push(json) }),
      'GET /things/:id': (_, id) => ({ status: 200, json: id }),
      'GET /broken': () => Promise.reject(new Error('Oops')),
    }),
  );
  onTestFinished(() => service.close());
  const get = (path) => fetch(service.url + path);
  const post = () => fetch(`${service.url}/things?a=b?c`, { method: 'POST', body: '{"n":1}' });
  return { service, made, get, post };
}

it('routes, decodes parameters, and records requests', async () => {
  const { service, get, post } = await start();
  await post();
  expect(service.requests[0]).toMatchObject({ method: 'POST', path: '/things', json: { n: 1 } });
  expect(service.requests[0].query.get('a')).toBe('b?c');
  expect(await (await get('/things/a%2Fb')).json()).toBe('a/b');
});

it.each([
  ['/things/', 404],
  ['/things/a/b', 404],
  ['/things/%ff', 400],
  ['/broken', 500],
])('answers %s with %i', async (path, status) => {
  expect((await (await start()).get(path)).status).toBe(status);
});

it.each([
  ['before', 0],
  ['after', 1],
])('resets %s the effect', async (when, effects) => {
  const { service, made, post } = await start();
  const fault = service.fail({ when, as: 'reset' });
  await expect(post()).rejects.toThrow();
  expect([fault.fired, made.length]).toEqual([1, effects]);
});

it('fires a fault only on what it matches, as often as asked, until cleared', async () => {
  const { service, get, post } = await start();
  service.fail({ when: 'before', as: 'hang' }).clear();
  const fault = service.fail({ on: /^POST/, when: 'before', as: { status: 503 }, times: 2 });
  const replies = [await get('/things/1'), await post(), await post(), await post()];
  expect(replies.map(({ status }) => status)).toEqual([200, 503, 503, 201]);
  expect(fault.fired).toBe(2);
});

it('closes although a request hangs', async () => {
  const { service, post } = await start();
  const fault = service.fail({ when: 'after', as: 'hang' });
  const hanging = post().catch(() => 'dropped');
  await expect.poll(() => fault.fired, { timeout: 30_000 }).toBe(1);
  await service.close();
  expect(await hanging).toBe('dropped');
});

it("runs the README's example", () => {
  expect(outputOf(readmeExample(new URL('../README.md', import.meta.url)))).toBe('1 1');
});
