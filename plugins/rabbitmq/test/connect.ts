import { randomBytes } from 'node:crypto';
import { createHttpClient } from '@provisio/http';
import { onTestFinished, vi } from 'vitest';

/** Calls a plugin's methods as the engine would, but one at a time and with no recovery. */
export function connect(plugin, givenConfig) {
  let provider;
  plugin.register({ register: (_, { useValue }) => (provider = useValue) });
  const config = plugin.config.parse(givenConfig);
  const client = createHttpClient(provider.http(config));
  onTestFinished(() => client.close());
  const resources = provider.resources((resource) => resource);
  const http = client.session();
  const log = { error: vi.fn() };

  /** One incarnation of an object. It keeps the input and the state of its last change. */
  function object(type, givenInput) {
    const resource = resources[type];
    const key = randomBytes(10).toString('hex');
    const call = async (verb, more) =>
      resource[verb]({ http, config, log, key, input: self.input, state: self.state, ...more });
    const keep = (result) =>
      result?.impossible ? result : (self.state = result && resource.state.parse(result));
    const self = {
      key,
      input: resource.input.parse(givenInput),
      state: undefined,
      create: async () => keep(await call('create')),
      adopt: async (id) => keep(await call('readById', { id })),
      suspend: async () => keep(await call('suspend')),
      resume: async () => keep(await call('resume')),
      find: () => call('find'),
      read: () => call('read'),
      delete: () => call('delete'),
      async update(changes) {
        const input = resource.input.parse({ ...self.input, ...changes });
        keep(await call('update', { input, previous: self.input }));
        self.input = input;
        return self.state;
      },
    };
    return self;
  }

  async function made(type, input) {
    const created = object(type, input);
    await created.create();
    return created;
  }

  return { resources, http, log, object, made };
}
