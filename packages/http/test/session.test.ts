import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { failureOf, serve, serveRaw } from './service.js';

describe('hooks', () => {
  it('see each request, whether it writes, and how it ended', async () => {
    const { service, client } = await serve();
    const seen = [];
    const http = client.session({
      before: ({ method }) => void seen.push(method),
      guard: () => seen.push(service.requests.length),
      after: (call) => seen.push(call),
    });
    await http.post('x', { readOnly: true });
    service.fail({ when: 'before', as: { status: 429, headers: { 'retry-after': '1' } } });
    await failureOf(http.put('x'));
    expect(seen).toEqual([
      'POST',
      0,
      { method: 'POST', writes: false, outcome: 'done', status: 200 },
      'PUT',
      1,
      { method: 'PUT', writes: true, outcome: 'try-later', status: 429, retryAfterMs: 1000 },
    ]);
  });

  it.each([
    ['before', 0],
    ['guard', 2],
  ])('send nothing when %s throws, on a new or a kept connection', async (hook, afters) => {
    let bytes = 0;
    const { server, client, http } = await serveRaw((_, response) => response.end());
    server.on('connection', (socket) => socket.on('data', (chunk) => (bytes += chunk.length)));
    const thrown = new Error('The lease is lost.');
    const after = vi.fn();
    const stopped = client.session({
      after,
      [hook]: () => {
        throw thrown;
      },
    });
    await expect(stopped.post('x', { json: {} })).rejects.toBe(thrown);
    await http.get('x');
    const bytesOfOneGet = bytes;
    await expect(stopped.post('x', { json: {} })).rejects.toBe(thrown);
    await http.get('x');
    await http.get('x');
    expect(bytes).toBe(3 * bytesOfOneGet);
    expect(after).toHaveBeenCalledTimes(afters);
  });

  it('abort a call as unknown once it has left, and as try-later before', async () => {
    const { service, client } = await serve();
    const controller = new AbortController();
    const abortAndHang = () => {
      controller.abort();
      return 'hang';
    };
    service.fail({ when: 'after', as: abortAndHang });
    const http = client.session({ signal: controller.signal });
    await expect(http.post('x')).rejects.toMatchObject({ code: 'unknown' });
    await expect(http.post('x')).rejects.toMatchObject({ code: 'try-later' });
    expect(service.requests).toHaveLength(1);
  });
});

describe('connections', () => {
  it('are shared by sessions, and let go when idle', async () => {
    const { server, client } = await serveRaw((_, response) => response.end());
    server.keepAliveTimeout = 600_000;
    const sockets = [];
    server.on('connection', (socket) => sockets.push(socket));
    for (let count = 0; count < 5; count += 1) await client.session().get('x');
    expect(sockets.length).toBeLessThan(5);
    await once(sockets.at(-1), 'close');
  });

  it('are not made after close', async () => {
    const { service, client, http } = await serve();
    client.close();
    await expect(http.post('x')).rejects.toMatchObject({ code: 'try-later' });
    expect(service.requests).toEqual([]);
  });
});

describe('a token', () => {
  async function serveWithTokens() {
    const issuer = { issued: 0, validFrom: 1 };
    const handle = ({ path, headers }) => {
      if (path === '/token') return { status: 200, json: `token-${(issuer.issued += 1)}` };
      const isValid = Number(headers.authorization.split('-')[1]) >= issuer.validFrom;
      return { status: isValid ? 200 : 401, json: headers.authorization };
    };
    const token = async ({ http }) => ({ token: await http.post('token'), expiresInMs: 3_600_000 });
    return { issuer, ...(await serve(handle, { token, headers: { 'x-key': 'k' } })) };
  }
  const many = (http) => Promise.all(Array.from({ length: 8 }, () => http.post('x')));

  it('is fetched once for many calls, without the headers or the hooks', async () => {
    const { service, client, issuer } = await serveWithTokens();
    const hooks = { before: vi.fn(), secret: vi.fn() };
    expect(new Set(await many(client.session(hooks)))).toEqual(new Set(['Bearer token-1']));
    expect(issuer.issued).toBe(1);
    expect(service.requests[0].headers).not.toHaveProperty('x-key');
    expect(hooks.before).toHaveBeenCalledTimes(8);
    expect(hooks.secret).toHaveBeenCalledWith('token-1');
  });

  it('is fetched again before it expires', async () => {
    const { http } = await serveWithTokens();
    onTestFinished(() => void vi.useRealTimers());
    vi.setSystemTime(0);
    await http.get('x');
    vi.setSystemTime(3_500_000);
    expect(await http.get('x')).toBe('Bearer token-1');
    vi.setSystemTime(3_590_000);
    expect(await http.get('x')).toBe('Bearer token-2');
  });

  it('is fetched again after a 401, once', async () => {
    const { http, issuer } = await serveWithTokens();
    await http.get('x');
    issuer.validFrom = 2;
    expect(new Set(await many(http))).toEqual(new Set(['Bearer token-2']));
    issuer.validFrom = 99;
    await expect(http.get('x')).rejects.toMatchObject({ code: 'refused', status: 401 });
    expect(issuer.issued).toBe(3);
  });

  it.each([
    [{ status: 404 }, 'refused'],
    [{ status: 409 }, 'refused'],
    [{ status: 200, json: null }, 'refused'],
    [{ status: 500 }, 'try-later'],
    ['reset', 'try-later'],
  ])('whose fetch ends in %j leaves the call unsent and %s', async (as, code) => {
    const { service, http } = await serveWithTokens();
    service.fail({ when: 'before', as });
    await expect(http.lookUp('x')).rejects.toMatchObject({ code, status: undefined });
    expect(service.requests.map(({ path }) => path)).toEqual(['/token']);
    expect(await http.get('x')).toBe('Bearer token-1');
  });

  it('still reaches other callers when one stops waiting', async () => {
    const { client, http } = await serveWithTokens();
    const controller = new AbortController();
    const calls = [failureOf(client.session(controller).get('x')), http.get('x')];
    controller.abort();
    expect(await Promise.all(calls)).toMatchObject([{ code: 'try-later' }, 'Bearer token-1']);
  });
});
