import { createHttpClient } from '@provisio/http';
import { onTestFinished } from 'vitest';
import plugin from '../src/index.js';

/** The plugin's resources, with methods that parse input and results as the engine does. */
export function connect(given) {
  let provider;
  plugin.register({ register: (_, { useValue }) => (provider = useValue) });
  const config = plugin.config.parse(given);
  const client = createHttpClient(provider.http(config));
  onTestFinished(() => client.close());

  /** One object: its input, its key and its dependencies. `state` follows each result. */
  return (type, firstInput = {}, { key = 'key1', needs = {} } = {}) => {
    const resource = provider.resources((definition) => definition)[type];
    let input = resource.input.parse(firstInput);
    const call = (method, more = {}) => {
      const { state, callKey } = object;
      const context = { http: client.session(), config, input, needs, key, callKey, state };
      return resource[method]({ ...context, ...more });
    };
    const parse = (result) => result && resource.state.parse(result);
    const keep = (result) => (result.impossible ? result : (object.state = parse(result)));
    const object = {
      state: undefined,
      callKey: key,
      create: async () => keep(await call('create')),
      find: async () => {
        const { is, state } = await call('find');
        return state ? { is, state: parse(state) } : { is };
      },
      read: async () => parse(await call('read')),
      adopt: async (id) =>
        parse(
          await (resource.readById ? call('readById', { id }) : call('read', { state: { id } })),
        ),
      update: async (next) => {
        const previous = input;
        input = resource.input.parse(next);
        return keep(await call('update', { previous }));
      },
      delete: () => call('delete'),
      suspend: async () => keep(await call('suspend')),
      resume: async () => keep(await call('resume')),
    };
    return object;
  };
}
