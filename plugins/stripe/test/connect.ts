import { openProvider } from '@provisio/testing';
import { onTestFinished } from 'vitest';
import plugin from '../src/index.js';

/** Gives a function that stands for one object, whose `state` follows each result. */
export function connect(config) {
  const provider = openProvider(plugin, { config });
  onTestFinished(provider.close);

  return (type, input = {}, { key = 'key1', needs = {} } = {}) => {
    const call = (method, more) => {
      const { state, callKey } = object;
      return provider.call(type, method, { input, needs, key, callKey, state, ...more });
    };
    const keep = (result) => (result.impossible ? result : (object.state = result));
    const object = {
      state: undefined,
      callKey: key,
      create: () => call('create').then(keep),
      find: () => call('find'),
      read: () => call('read'),
      adopt: (id) => call('readById', { id }),
      update(next) {
        const previous = input;
        input = next;
        return call('update', { previous }).then(keep);
      },
      delete: () => call('delete'),
      suspend: () => call('suspend').then(keep),
      resume: () => call('resume').then(keep),
    };
    return object;
  };
}
