import { inspect } from 'node:util';
import { secret, z } from '@provisio/core';
import { transactionToken } from '@provisio/engine';
import { eventually } from '@provisio/test-support';
import { sql as query } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { KEY, startHost } from '../fixtures/host.js';
import { thing } from '../fixtures/things.mjs';
import { allRows, recordingLogger } from './fixtures/fleet.js';
import { recordTelemetry } from './fixtures/telemetry.js';

// Each starts with a word that survives any encoding but base64, and any cut.
const PASSWORD = 'Xq7PASS "wörd" a/b <c> one  two';
const PIN = 'Xq7PIN-marked-by-the-host';
const ISSUED = 'Xq7ISSUED-by-the-service';
const base64 = (text) => Buffer.from(text).toString('base64');
const IN_CLEAR = new RegExp(`Xq7|things-api-token|${base64(PASSWORD).slice(0, 16)}`);
const OTHER_KEY = Buffer.alloc(32, 9).toString('base64');

const input = z.object({ name: z.string(), password: secret(), note: z.string().optional() });
const state = z.object({ id: z.string(), name: z.string(), note: z.string().optional() });
const withPassword = { a: { input, state } };
const ada = { account: 'u-1', input: { name: 'ada', password: PASSWORD } };

/** A host that notes everything that it stores, logs, tells, traces, returns and throws. */
async function startWatchedHost(types, config) {
  const [telemetry, logger, told] = [recordTelemetry(), recordingLogger(), []];
  const host = await startHost(types, { logger, ...config });
  const { provisio, sql } = host;
  for (const type of ['run', 'step', 'resource']) provisio.on(type, (event) => told.push(event));
  async function everything(...results) {
    const runs = (await provisio.runs.list()).items;
    const seen = [
      [results, told, logger.lines, runs, await allRows(sql), await provisio.events()],
      await Promise.all(runs.map(({ id }) => provisio.runs.history(id))),
      [await provisio.account('u-1'), await provisio.providers(), await telemetry.metrics()],
      telemetry
        .spans()
        .map(({ name, attributes, status, events }) => [name, attributes, status, events]),
    ];
    const whole = { depth: null, maxArrayLength: null, maxStringLength: null, showHidden: true };
    return inspect(seen, whole);
  }
  return { ...host, everything };
}

describe('a secret is nowhere in clear', () => {
  test('through a whole life, though mappings copy it, plugins log it and replies echo it', async () => {
    const create = async (context) => {
      context.log.info({ input: context.input, [PASSWORD]: new Error(PIN) }, `Sending ${PASSWORD}`);
      const made = await thing('a').create(context);
      return {
        ...made,
        issued: ISSUED,
        links: [`?p=${encodeURIComponent(PASSWORD)}`, base64(PASSWORD)],
      };
    };
    const issuing = state.extend({
      issued: secret().optional(),
      links: z.string().array().optional(),
    });
    const { provisio, service, everything } = await startWatchedHost(
      { a: { input, state: issuing, create }, b: { needs: { a: 'a' } } },
      {
        input: z.looseObject({ pin: secret() }),
        resources: {
          'things.a': {},
          'things.b': {
            input: ({ account, needs }) => ({
              name: 'b',
              note: `${account.input.pin} ${needs.a.issued}`,
            }),
          },
        },
      },
    );
    const request = { ...ada, input: { ...ada.input, pin: PIN } };
    const results = [await provisio.plan.create('things', request)];
    results.push(await provisio.create('things', request));
    expect(service.things.get('t1').password).toBe(PASSWORD);
    expect(service.things.get('t2').note).toBe(`${PIN} ${ISSUED}`);
    service.things.get('t2').note += ' by hand, with things-api-token';
    const change = { ...ada, input: { password: 'Xq7NEXT-password' } };
    results.push(await provisio.drift(ada), await provisio.plan.update(change));
    results.push(await provisio.tree({ account: ada.account }), await provisio.update(change));
    expect(service.things.get('t1').password).toBe('Xq7NEXT-password');
    const seen = await everything(results);
    expect(seen).toContain('[secret]');
    expect(seen).not.toMatch(IN_CLEAR);
  });

  test("when its mapping first takes apart a list in a parent's reply", async () => {
    const create = async (context) => ({ ...(await thing('a').create(context)), tags: ['eu'] });
    const tagged = state.extend({ tags: z.string().array() });
    const mapping = ({ account, needs }) => {
      const [first] = needs.a.tags;
      return { name: first.toUpperCase(), password: account.input.password };
    };
    const { provisio, service, everything } = await startWatchedHost(
      { a: { state: tagged, create }, b: { input, state, needs: { a: 'a' } } },
      { resources: { 'things.b': { input: mapping } } },
    );
    const run = await provisio.create('things.b', ada);
    expect(service.things.get('t2')).toMatchObject({ name: 'EU', password: PASSWORD });
    expect(await everything(run)).not.toMatch(IN_CLEAR);
  });

  test('when errors echo it, however they spell or cut it', async () => {
    const { provisio, service, everything } = await startWatchedHost(withPassword);
    const json = JSON.stringify({ error: `Bad password ${PASSWORD} for things-api-token` });
    const echoes = [
      json,
      json.replace('ö', '\\u00f6'),
      json.replace('/', '\\/'),
      json.replace('ö', '\\u00F6').replace('/', '\\/').replace('<', '\\u003c'),
      `Bad password: ${PASSWORD}`,
      `<p>Bad password: ${PASSWORD.replaceAll('"', '&quot;').replace('<c>', '&lt;c&gt;')}</p>`,
      `${'Long. '.repeat(47)}${PASSWORD} and more`,
      `see /login?${new URLSearchParams({ password: PASSWORD })}`,
      base64(PASSWORD),
    ];
    for (const text of echoes) {
      service.fail({ when: 'before', as: { status: 400, text } });
      const { error } = await provisio.create('things', ada);
      expect(error.message).toContain('[secret]');
      expect(error.message).not.toMatch(IN_CLEAR);
    }
    expect(await everything()).not.toMatch(IN_CLEAR);
  });

  test('when a reply that holds it fails its schema, or a plugin or a mapping throws it', async () => {
    const fail = ({ input }) => {
      throw new Error(`Cannot use ${input.password}`);
    };
    const { provisio, everything } = await startWatchedHost(
      {
        a: { input, state: state.extend({ password: z.number() }), find: undefined },
        b: { input, create: fail, find: fail },
        c: {},
      },
      { resources: { 'things.c': { input: ({ account }) => fail(account) } } },
    );
    const results = [];
    for (const type of ['a', 'b', 'c']) {
      const created = provisio.create(`things.${type}`, { ...ada, account: type });
      results.push(await created.catch((error) => ({ error })));
    }
    expect(results.map(({ error }) => error.message)).toEqual([
      expect.stringContaining('does not fit'),
      expect.stringContaining('Cannot use [secret]'),
      expect.stringContaining('Cannot use [secret]'),
    ]);
    expect(await everything(results)).not.toMatch(IN_CLEAR);
  });

  test("when a query that holds it fails, be it the host's or Provisio's own", async () => {
    const run = ({ resolve, input }) =>
      resolve(transactionToken).execute(query`select ${input.password}::text::int`);
    const provider = { actions: (action) => ({ save: action({ input, local: true, run }) }) };
    const { provisio, sql, everything } = await startWatchedHost(withPassword, { provider });
    const failed = await provisio.create('things::save', ada);
    expect(failed.error.message).toMatch(/invalid input syntax.*\[secret\]/);
    await sql`alter table provisio.runs add check (operation <> 'create') not valid`;
    const error = await provisio.create('things.a', ada).catch((thrown) => thrown);
    expect(error.code).toBe('database');
    expect(await everything(failed, error)).not.toMatch(IN_CLEAR);
  });
});

describe('keys', () => {
  const refusal = (message) => ({
    code: 'encryption-key',
    message: expect.stringMatching(message),
  });
  const rename = (provisio, name) => provisio.update({ account: 'u-1', input: { name } });

  test('with none, a secret in the input or in the state is refused before any call', async () => {
    const types = { ...withPassword, b: { state: state.extend({ issued: secret() }) }, c: {} };
    const { provisio, service } = await startHost(types, { encryptionKey: undefined });
    const plain = { account: 'u-1', input: { name: 'ada' } };
    await expect(provisio.create('things.a', ada)).rejects.toMatchObject(refusal(/things\.a/));
    await expect(provisio.create('things.b', plain)).rejects.toMatchObject(refusal(/things\.b/));
    expect([service.requests, await provisio.account('u-1')]).toEqual([[], undefined]);
    expect((await provisio.create('things.c', plain)).status).toBe('succeeded');
  });

  test('a wrong or malformed one is refused at start-up, and not quoted', async () => {
    const { provisio, open } = await startHost(withPassword);
    await provisio.create('things', ada);
    await provisio.close();
    await expect(open({ encryptionKey: OTHER_KEY })).rejects.toMatchObject(refusal(/not the key/));
    const error = await open({ encryptionKey: 'Xq7-too-short' }).catch((thrown) => thrown);
    expect(error).toMatchObject(refusal(/32 bytes/));
    expect(inspect(error)).not.toMatch(IN_CLEAR);
  });

  test('after a rotation the new one writes and the old one still reads', async () => {
    const { provisio, open, service } = await startHost(withPassword);
    await provisio.create('things', ada);
    await provisio.close();
    const rotated = await open({ encryptionKey: `${OTHER_KEY}, ${KEY}` });
    await rotated.create('things', { ...ada, account: 'u-2' });
    await rotated.close();

    const newOnly = await open({ encryptionKey: OTHER_KEY });
    expect((await newOnly.delete({ account: 'u-2' })).status).toBe('succeeded');
    const calls = service.requests.length;
    await expect(rename(newOnly, 'eve')).rejects.toMatchObject(refusal(/does not list/));
    expect(service.requests).toHaveLength(calls);
    await newOnly.close();

    await rename(await open({ encryptionKey: [OTHER_KEY, KEY] }), 'eve');
    expect([...service.things.values()]).toMatchObject([{ name: 'eve', password: PASSWORD }]);
  });

  test('a worker that lacks the key makes no call, and leaves the run to be finished', async () => {
    const { provisio, open, service } = await startHost(withPassword, { worker: false });
    const { id } = await provisio.create('things', { ...ada, wait: false });
    const keyless = await open({ worker: {}, encryptionKey: undefined, logger: recordingLogger() });
    await eventually(async () => (await provisio.runs.get(id)).error?.code === 'encryption-key');
    await keyless.close();
    expect([service.requests, (await provisio.runs.get(id)).status]).toEqual([[], 'running']);
  });

  test('an altered ciphertext is refused before any call', async () => {
    const { provisio, service, sql } = await startHost(withPassword);
    await provisio.create('things', ada);
    await sql`
      update provisio.accounts set input = jsonb_set(input, '{password,value}',
        to_jsonb(overlay(input #>> '{password,value}' placing 'AAAAAAAA' from 32)))`;
    await expect(rename(provisio, 'eve')).rejects.toMatchObject(refusal(/altered/));
    expect(service.requests).toHaveLength(1);
  });
});
