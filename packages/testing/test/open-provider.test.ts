import { defineProvider, token, tokens, z } from '@provisio/core';
import 'reflect-metadata';
import { inject } from 'tsyringe';
import { expect, onTestFinished, test } from 'vitest';
import { createStubs, openProvider } from '../src/index.js';
import { contact, crmWith, startCrm } from './crm.js';

// The stand-in is there to show that stubbed calls never reach it.
async function open(replies, plugin = crmWith(), options = {}) {
  const service = await startCrm();
  const crm = openProvider(plugin, { config: service.config, replies, ...options });
  onTestFinished(() => (crm.close(), service.close()));
  return { crm, service };
}

const ada = { id: 'a/b', name: 'Ada', title: null, active: true };
const input = { name: 'Ada' };

test('a method gets stubbed replies, and its requests stay off the network', async () => {
  const { crm, service } = await open({
    'PATCH /contact/:id': ({ json }, id) => ({ status: 200, json: { ...ada, ...json, id, x: 1 } }),
  });
  const state = await crm.call('contact', 'update', { state: ada, input: { name: 'Grace' } });
  expect(state).toEqual({ ...ada, name: 'Grace' });
  expect(crm.requests).toMatchObject([
    { path: '/contact/a%2Fb', headers: { authorization: `Bearer ${service.config.token}` } },
  ]);
  expect(service.requests).toEqual([]);
});

test("stubbed replies are sorted as a service's would be", async () => {
  const { crm } = await open({
    'GET /contact/:id': { status: 404 },
    'POST /contact': { status: 429, headers: { 'Retry-After': '2' } },
  });
  await expect(crm.call('contact', 'read', { state: ada, input })).rejects.toMatchObject({
    code: 'gone',
  });
  await expect(crm.call('contact', 'create', { input })).rejects.toMatchObject({
    code: 'try-later',
    retryAfterMs: 2_000,
  });
});

test('a request with no stubbed reply fails the call, even if the plugin swallows the error', async () => {
  const plugin = crmWith({ read: (context) => contact.read(context).catch(() => undefined) });
  const { crm } = await open({}, plugin);
  await expect(crm.call('contact', 'read', { state: ada, input })).rejects.toThrow(
    'no route for GET /contact/a%2Fb',
  );
});

test('a wrong name, input, result or config is named', async () => {
  const { crm } = await open({ 'POST /contact': { status: 201, json: { ...ada, id: 1 } } });
  await expect(crm.call('contakt', 'create')).rejects.toThrow('Did you mean "contact"');
  await expect(crm.call('contact', 'destroy')).rejects.toThrow('has no destroy method');
  await expect(crm.call('contact', 'create')).rejects.toThrow(/input of contact.*name/);
  await expect(crm.call('contact', 'create', { input })).rejects.toThrow(/state of contact.*id/);
  expect(() => openProvider(crmWith(), { config: {} })).toThrow(/config of "crm".*url/);
});

test('without replies, calls go to the configured service', async () => {
  const { crm, service } = await open(undefined);
  const state = await crm.call('contact', 'create', { input, key: 'mine' });
  expect(await crm.call('contact', 'find', { input, key: 'mine' })).toEqual({ is: 'ours', state });
  expect(service.objects()).toMatchObject([{ id: state.id, data: { ref: 'mine' } }]);
});

test("a provider class gets its config and the host's services", async () => {
  const greeting = token('greeting');
  class Greeter {
    constructor(word, config) {
      this.text = `${word}, ${config.name}`;
    }
    resources() {
      return { note: { input: z.object({}), state: z.string(), create: () => this.text } };
    }
  }
  inject(greeting)(Greeter, undefined, 0);
  inject(tokens.config)(Greeter, undefined, 1);
  Reflect.defineMetadata('design:paramtypes', [Object, Object], Greeter);
  const { container } = createStubs({});
  container.registerInstance(greeting, 'Hello');

  const plugin = defineProvider({ id: 'greeter', useClass: Greeter });
  const greeter = openProvider(plugin, { config: { name: 'Ada' }, container });
  expect(await greeter.call('note', 'create')).toBe('Hello, Ada');
});
