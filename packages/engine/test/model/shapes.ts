// The definitions and options that the model's tests are put together from.
export const under = (resource, options = {}) => ({
  needs: { [resource]: { resource, ...options } },
});
export const chain = { a: {}, b: under('a'), c: under('b') };
export const movable = { a: {}, b: under('a', { movable: true }) };
export const stays = { delete: { impossible: 'It stays.' } };

export const ada = { name: 'ada' };
export const eve = { name: 'eve' };
export const old = { name: 'ada', note: 'old' };
export const renoted = { note: 'new' };

export const fixed = { input: () => ({ name: 'fixed' }) };
export const noted = { input: ({ account }) => ({ name: 'fixed', note: account.input.note }) };
export const paid = { when: ({ account }) => account.input.paid };
export const each = {
  each: ({ account }) => account.input.items,
  input: ({ item }) => ({ name: item }),
};
export const shared = { shared: () => 'all', ...noted };
export const triggers = (step, onSuccess, onFailure = []) => ({
  steps: { [`p::${step}`]: { onSuccess, onFailure } },
});

export const refusing = (call) => ({ calls: { [call]: 'refused' } });
