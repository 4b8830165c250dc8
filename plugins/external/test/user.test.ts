import { secretsIn } from '@provisio/core/internal';
import { readmeExample } from '@provisio/test-support/readme-example';
import { openProvider } from '@provisio/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startExternalStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

const ada = { email: 'Ada@example.com', name: 'Ada' };

async function start(options = {}, configure = (config) => config) {
  const service = await startExternalStandIn(options);
  const provider = openProvider(plugin, { config: configure(service.config) });
  onTestFinished(() => service.close().then(provider.close));
  const call = (method, context) => provider.call('user', method, { input: ada, ...context });
  return { service, call, held: () => service.objects().map(({ data }) => data) };
}

describe.each([
  ['a plain API', {}],
  [
    'an API with its own layout',
    { path: 'v2/people', idField: 'uid', markerField: 'ref', updateWith: 'PUT', envelope: 'data' },
  ],
])('on %s', (_, layout) => {
  const options = { ...layout, attributes: ['plan', 'notes'] };

  it('creates, finds, reads and deletes one and the same user', async () => {
    const { call, held } = await start(options);
    const input = { ...ada, attributes: { plan: 'pro' } };
    expect(await call('find', { input })).toEqual({ is: 'absent' });
    const state = await call('create', { input });
    expect(held()).toMatchObject([{ email: 'ada@example.com', name: 'Ada', plan: 'pro' }]);
    expect(await call('find', { input })).toEqual({
      is: layout.markerField ? 'ours' : 'present',
      state,
    });
    expect(await call('read', { input, state: { id: state.id } })).toEqual(state);
    await call('delete', { state });
    expect(held()).toEqual([]);
    expect(await call('read', { state })).toBeUndefined();
    await expect(call('delete', { state })).rejects.toMatchObject({ code: 'gone' });
  });

  it("unsets fields on update, restores them on undo, and keeps others' fields", async () => {
    const { service, call, held } = await start(options);
    const before = { ...ada, attributes: { plan: 'pro' } };
    const after = { email: 'lovelace@example.com' };
    const state = await call('create', { input: before });
    service.change({ type: 'user', id: state.id }, { notes: 'by hand' });
    const original = held();
    const updated = await call('update', { state, input: after, previous: before });
    expect(held()).toEqual([{ ...original[0], ...after, name: null, plan: undefined }]);
    expect(await call('read', { state, input: after })).toEqual(updated);
    expect(await call('update', { state, input: before, previous: after })).toEqual(state);
    expect(held()).toEqual(original);
  });

  it('stays suspended through an update, until resumed', async () => {
    const { call, held } = await start(options);
    const state = await call('create');
    expect(await call('suspend', { state })).toMatchObject({ suspended: true });
    await call('update', { state });
    expect(held()[0].active).toBe(false);
    expect(await call('resume', { state })).toEqual(state);
    expect(held()[0].active).toBe(true);
  });

  it('finds a user whose reply was lost, behind pages of near matches', async () => {
    const { service, call, held } = await start({ ...options, pageSize: 1 });
    service.plantUser({ email: 'nada@example.com' });
    service.plantUser({ email: 'canada@example.com' });
    const fault = service.fail({ on: /^POST/, when: 'after', as: 'reset' });
    await expect(call('create')).rejects.toMatchObject({ code: 'unknown' });
    expect([fault.fired, held().length]).toEqual([1, 3]);
    expect((await call('find')).state.id).toBe('3');
  });

  it("never calls someone else's user ours", async () => {
    const { service, call, held } = await start(options);
    service.plantUser(ada);
    const original = held();
    await expect(call('create')).rejects.toMatchObject({ code: 'conflict' });
    expect((await call('find')).is).toBe(layout.markerField ? 'foreign' : 'present');
    expect(held()).toEqual(original);
  });
});

it('needs only a URL, and treats the token and headers as secrets', () => {
  const config = {
    url: 'http://127.0.0.1',
    token: 't',
    headers: { a: 'h' },
    publicHeaders: { b: '2' },
  };
  expect(plugin.config.parse({ url: config.url })).toMatchObject({ path: 'users', idField: 'id' });
  expect(secretsIn(plugin.config, config)).toEqual(['t', 'h']);
});

it("sends none of the account's other fields", async () => {
  const { service, call } = await start();
  await call('create', { input: { email: ada.email, password: 'hush', domain: 'example.com' } });
  expect(service.requests.map(({ json }) => json)).toEqual([{ email: ada.email }]);
});

it.each(['id', 'email', 'ref', 'active'])('refuses the attribute %s, unsent', async (field) => {
  const { service, call } = await start({ markerField: 'ref' });
  const input = { ...ada, attributes: { [field]: 'x' } };
  await expect(call('create', { input })).rejects.toThrow(`attributes.${field}`);
  expect(service.requests).toEqual([]);
});

it('keeps awkward text as data', async () => {
  const { call, held } = await start();
  const input = { email: "o'hara+a@example.com", name: '../"a"\r\n\0\ud800' };
  await call('create', { input });
  expect(held()).toMatchObject([input]);
  expect((await call('find', { input })).state).toMatchObject(input);
});

it('tells its own user from a twin by the marker', async () => {
  const { service, call } = await start({ markerField: 'ref', uniqueEmails: false });
  service.plantUser(ada);
  const state = await call('create');
  expect(await call('find')).toEqual({ is: 'ours', state });
});

it('does not see a user while searches lag, but reads it', async () => {
  const { service, call } = await start();
  service.quirks.lagMs = 600_000;
  const state = await call('create');
  expect(await call('find')).toEqual({ is: 'absent' });
  expect(await call('read', { state })).toEqual(state);
});

it.each([401, 403, 500])('never takes %i for a missing user', async (status) => {
  const { service, call } = await start();
  const state = await call('create');
  const fault = service.fail({ when: 'before', as: { status }, times: 3 });
  const code = status === 500 ? 'unknown' : 'refused';
  for (const method of ['find', 'read', 'delete']) {
    await expect(call(method, { state })).rejects.toMatchObject({ code, status });
  }
  expect(fault.fired).toBe(3);
});

it('says that it cannot suspend where no field is configured', async () => {
  const { service, call } = await start({}, ({ url, token }) => ({ url, token }));
  const state = await call('create');
  expect(await call('suspend', { state })).toHaveProperty('impossible');
  expect(await call('resume', { state })).toBeUndefined();
  expect(service.requests).toHaveLength(1);
});

it("passes on the API's reason for refusing a token or a field", async () => {
  const stranger = await start({}, (config) => ({ ...config, token: 'wrong' }));
  await expect(stranger.call('create')).rejects.toMatchObject({ code: 'refused', status: 401 });
  const { call, held } = await start();
  const input = { ...ada, attributes: { plan: 'pro' } };
  await expect(call('create', { input })).rejects.toThrow(/400.*plan/);
  expect(held()).toEqual([]);
});

it("works with the README's config", async () => {
  const example = JSON.parse(readmeExample(new URL('../README.md', import.meta.url), 'json'));
  const { call, held } = await start({}, ({ url, token }) => ({ ...example, url, token }));
  await call('create');
  expect(held()).toHaveLength(1);
});
