import { defineProvider, z } from '@provisio/core';
import { startStandIn } from '@provisio/stand-in';
import { resources as table } from '@provisio/store';
import { drizzle } from 'drizzle-orm/postgres-js';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ada, chain, stall, startHost } from './fixtures/host.js';
import { thing } from './fixtures/things.mjs';

describe('what a create pulls in', () => {
  test('success triggers pull later steps in, and needs pull earlier ones in', async () => {
    const steps = { 'things::create-x': { onSuccess: ['things::create-b'] } };
    const { provisio, service } = await startHost({ ...chain, x: {} }, { steps });
    await provisio.create('things::create-x', ada);
    expect(service.held()).toEqual(['a', 'b', 'x']);
    expect(service.writes().at(-1)).toBe('POST b');
  });

  test('a provider stands for the resources that the config lists', async () => {
    const resources = {
      'things.billing': { type: 'a', input: ({ account }) => ({ name: account.id }) },
    };
    const { provisio, service } = await startHost(chain, { resources });
    const run = await provisio.create('things', ada);
    expect(run.steps.map(({ name }) => name)).toEqual(['things::create-billing']);
    expect(service.objects()).toMatchObject([{ type: 'a', data: { name: 'u-1' } }]);
  });

  test('the sides of a diamond go in parallel, and its foot is made once', async () => {
    const diamond = { a: {}, b: chain.b, c: chain.b, d: { needs: { b: 'b', c: 'c' } } };
    const { provisio, service } = await startHost(diamond);
    const sides = [stall(service, /POST \/b/), stall(service, /POST \/c/)];
    const created = provisio.create(['things.d', 'things.b'], ada);
    await Promise.all(sides.map(({ arrived }) => arrived));
    for (const { release } of sides) release();
    await created;
    expect(service.held()).toEqual(['a', 'b', 'c', 'd']);
    const [a] = (await provisio.tree({ account: 'u-1' })).children[0].children;
    expect(a).toMatchObject({ name: 'things.a', references: 2 });
  });

  test('siblings start by priority', async () => {
    const started = [];
    const noted = (type, priority) => ({
      priority,
      create: (context) => (started.push(type), thing(type).create(context)),
    });
    const { provisio } = await startHost({ a: noted('a', 0), b: noted('b', 5), c: noted('c', 1) });
    await provisio.create('things', ada);
    expect(started).toEqual(['b', 'c', 'a']);
  });

  test('the intent is stored before the request leaves, and the result before a dependent starts', async () => {
    const { provisio, service, sql } = await startHost(chain);
    const b = stall(service, /POST \/b/);
    const created = provisio.create('things.b', ada);
    await b.arrived;
    const { ref } = service.requests.at(-1).json;
    expect(
      await sql`select from provisio.journal where events::text like ${`%${ref}%`}`,
    ).toHaveLength(1);
    expect([...(await sql`select name from provisio.resources`)]).toEqual([{ name: 'things.a' }]);
    b.release();
    await created;
  });

  test('two requests at once make nothing twice, and a request id gives the same run', async () => {
    const { provisio, service, open } = await startHost(chain);
    const engines = [provisio, await open(), provisio];
    const same = await Promise.all(
      engines.map((engine) => engine.create('things', { ...ada, requestId: 'r-1' })),
    );
    await Promise.all(engines.map((engine) => engine.create('things', { ...ada, account: 'u-2' })));
    expect(new Set(same.map(({ id, status }) => `${id} ${status}`))).toEqual(
      new Set([`${same[0].id} succeeded`]),
    );
    expect(service.held()).toEqual(['a', 'a', 'b', 'b', 'c', 'c']);
    await expect(provisio.delete({ ...ada, requestId: 'r-1' })).rejects.toThrow(/requestId/);
    const another = { ...ada, input: { name: 'eve' }, requestId: 'r-1' };
    await expect(provisio.create('things', another)).rejects.toThrow(/different request/);
  });

  test('a caller can stop waiting while the run goes on', async () => {
    const { provisio, service } = await startHost({ a: {} });
    const [a, patience] = [stall(service, /POST/), new AbortController()];
    const created = provisio.create('things', { ...ada, signal: patience.signal });
    await a.arrived;
    patience.abort();
    await expect(created).rejects.toMatchObject({ name: 'AbortError' });
    a.release();
    const [{ id }] = (await provisio.runs.list()).items;
    expect((await provisio.runs.wait(id)).status).toBe('succeeded');
  });

  test('a chain of 10,000 resources is planned without overflowing the stack', async () => {
    const input = z.object({});
    const links = Array.from({ length: 10_000 }, (_, index) => [
      `r${index}`,
      {
        input,
        state: input,
        create: () => ({}),
        needs: index > 0 ? { last: `r${index - 1}` } : {},
      },
    ]);
    const plugins = [defineProvider({ id: 'long', resources: () => Object.fromEntries(links) })];
    const { provisio } = await startHost({}, { plugins, providers: {} });
    const { steps } = await provisio.plan.create('long.r9999', ada);
    expect([steps.length, steps[0].resource]).toEqual([10_000, 'long.r0']);
  });
});

describe('a request that is wrong in itself', () => {
  test('throws before any call, naming the cause', async () => {
    const resources = {
      'things.b': {
        input: ({ account, needs }) => ({ name: needs.a.id, note: account.input.note }),
      },
      'things.c': {
        input: ({ account, needs }) => ({ name: account.input.title, note: `of ${needs.b.id}` }),
      },
    };
    const { provisio, service, sql } = await startHost(chain, { resources });
    const cases = [
      ['things.bb', ada, 'unknown-name', /Did you mean "things.b"/],
      ['thing', ada, 'unknown-name', /Did you mean "things"/],
      ['things::crate-a', ada, 'unknown-name', /things::create-a/],
      ['things::delete-a', ada, 'invalid-config', /automatic/],
      ['things.a', { ...ada, input: { name: 5 } }, 'invalid-input', /things\.a.*name: /],
      ['things.c', ada, 'invalid-input', /things\.c.*name: /],
      ['things.a', { ...ada, account: '' }, 'invalid-input', /account/],
      ['things.a', { ...ada, input: { name: 'ada', call() {} } }, 'invalid-input', /input\.call/],
    ];
    for (const [target, options, code, message] of cases) {
      await expect(provisio.create(target, options)).rejects.toMatchObject({
        code,
        message: expect.stringMatching(message),
      });
    }
    await expect(provisio.update(ada)).rejects.toMatchObject({ code: 'not-found' });
    expect([service.requests, (await sql`select from provisio.runs`).length]).toEqual([[], 0]);
  });

  test('is refused for a mistyped option or an async host function, which would do the wrong thing', async () => {
    const { provisio, service } = await startHost(chain, {
      resources: { 'things.b': { when: async () => false } },
    });
    await provisio.create('things.a', ada);
    await expect(provisio.create('things.b', ada)).rejects.toThrow(
      /`when` of things.b must not be async/,
    );
    await expect(provisio.delete({ ...ada, dryRun: true })).rejects.toThrow(/provisio.plan/);
    await expect(provisio.delete({ ...ada, targets: 'things.b' })).rejects.toThrow(/"targets"/);
    await expect(provisio.suspend({ ...ada, target: 'things.b' })).rejects.toThrow(/"target"/);
    await expect(provisio.runs.prune({ olderThanMs: null })).rejects.toThrow(/olderThanMs/);
    await expect(provisio.events({ cursor: 'now' })).rejects.toThrow(/"cursor"/);
    await expect(provisio.tree({ id: 'u-1' })).rejects.toThrow(/"id"/);
    await expect(provisio.runs.wait('run', { signal: 'paid' })).rejects.toThrow(/an AbortSignal/);
    expect(service.writes()).toEqual(['POST a']);
  });

  test('is not suspected of a mapping that branches on a reply', async () => {
    const resources = {
      'things.b': { input: ({ needs }) => (needs.a.name === 'ada' ? { name: 'b' } : {}) },
    };
    const { provisio } = await startHost(chain, { resources });
    expect((await provisio.create('things.b', ada)).status).toBe('succeeded');
  });

  test("two resources that need each other's id are refused with the path", async () => {
    const { provisio, service } = await startHost({
      a: { needs: { b: 'b' } },
      b: { needs: { a: 'a' } },
    });
    await expect(provisio.create('things.a', ada)).rejects.toThrow(
      /things\.a → things\.b → things\.a.*link/,
    );
    expect(service.requests).toEqual([]);
  });

  test.for([
    [{ retry: { attempts: 0 } }, /retry\.attempts/],
    [{ resource: {} }, /"resource"/],
    [
      { providers: { things: { config: { url: 'nowhere', token: 't' } } } },
      /providers\.things\.config\.url/,
    ],
    [{ resources: { 'things.z': {} } }, /Unknown resource "things\.z"/],
    [{ resources: { 'thinsg.a': {} } }, /Did you mean "things"/],
    [{ providers: { billing: {} } }, /Unknown plugin "billing".* Install its package/],
    [{ resources: { 'things.b': { shared: () => 'k' } } }, /things\.b is shared/],
    [{ steps: { 'things::create-b': { onSuccess: ['things::create-a'] } } }, /cycle/],
    [{ database: 'mysql://user:hunter2@127.0.0.1/db' }, /^database: give a URL/],
  ])('a wrong config is refused at start-up: %j', async ([config, message]) => {
    await expect(startHost(chain, config)).rejects.toThrow(message);
  });
});

describe('data stays as it is', () => {
  test('odd values in a reply read back unchanged, and are sent on unchanged', async () => {
    const text = String.raw`{"id":"1","values":["0.1","123",null,"a\u0000b","\ud800",9007199254740993,{"$":"text","__proto__":1,"\u0000":2}]}`;
    const standIn = await startStandIn(() => ({
      status: 200,
      text,
      headers: { 'content-type': 'application/json' },
    }));
    onTestFinished(() => standIn.close());
    const state = z.object({ id: z.string(), values: z.array(z.unknown()) });
    const plugin = defineProvider({
      id: 'odd',
      http: () => ({ baseUrl: standIn.url }),
      resources: () => ({
        source: { input: z.object({}), state, create: ({ http }) => http.post('source') },
        copy: {
          input: state,
          state,
          create: ({ http, input }) => http.post('copy', { json: input }),
        },
      }),
    });
    const resources = {
      'odd.copy': { needs: { source: 'source' }, input: ({ needs }) => needs.source },
    };
    const { provisio, sql } = await startHost({}, { plugins: [plugin], providers: {}, resources });
    await provisio.create('odd.source', ada);
    await provisio.create('odd.copy', ada);

    const { values } = (await provisio.account('u-1')).resources['odd.copy'].state;
    expect(values.slice(0, 6)).toEqual(['0.1', '123', null, 'a\0b', '\ud800', 9007199254740993n]);
    expect(
      Object.fromEntries(Object.entries(values[6]).map(([name, value]) => [`.${name}`, value])),
    ).toEqual({ '.$': 'text', '.__proto__': 1, '.\0': 2 });
    expect(standIn.requests.at(-1).text).toBe(text);
    expect((await drizzle(sql).select().from(table))[0].state.values.slice(0, 6)).toEqual(
      values.slice(0, 6),
    );
  });

  test('an awkward account id or field changes no route and no filter', async () => {
    const resources = {
      'things.a': { each: ({ account }) => [account.id], input: ({ item }) => ({ name: item }) },
    };
    const { provisio, service } = await startHost({ a: {} }, { resources });
    const texts = [
      '..',
      'a/b?c',
      '__proto__',
      'o\'"; drop table--',
      'line\r\nx-evil: 1',
      '%_',
      '][',
    ];
    for (const account of texts) {
      service.fail({ on: /POST/, when: 'after', as: 'reset' });
      expect(
        (await provisio.create('things', { account, input: JSON.parse('{"__proto__":{"x":1}}') }))
          .status,
      ).toBe('succeeded');
      expect((await provisio.account(account)).resources[`things.a[${account}]`].state.name).toBe(
        account,
      );
      expect((await provisio.runs.list({ account })).items).toHaveLength(1);
      expect((await provisio.accounts({ search: account })).items).toMatchObject([{ id: account }]);
    }
    expect(service.objects().map(({ data }) => data.name)).toEqual(texts);
    expect(new Set(service.requests.map(({ path }) => path))).toEqual(new Set(['/a']));
    expect({}.x).toBeUndefined();
  });
});
