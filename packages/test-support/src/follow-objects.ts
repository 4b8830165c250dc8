import type { Unchecked } from '@provisio/core';
import { onTestFinished } from 'vitest';

/** What `openProvider` gives. That package cannot be imported here, since it is built later. */
interface OpenProvider {
  call(resource: string, method: string, context: object): Promise<Unchecked>;
  close(): void;
}

/** Gives a function that stands for one object, whose `state` follows each result. */
export function followObjects(provider: OpenProvider) {
  onTestFinished(provider.close);

  return (type: string, input: object = {}, { key = 'key1', needs = {} } = {}) => {
    const call = (method: string, more?: object): Promise<Unchecked> => {
      const { state, callKey } = object;
      return provider.call(type, method, { input, needs, key, callKey, state, ...more });
    };
    const keep = (result: Unchecked): unknown =>
      result.impossible ? result : (object.state = result);
    const object = {
      state: undefined as unknown,
      callKey: key,
      create: () => call('create').then(keep),
      find: () => call('find'),
      read: () => call('read'),
      adopt: (id: string) => call('readById', { id }),
      update(next: object) {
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
