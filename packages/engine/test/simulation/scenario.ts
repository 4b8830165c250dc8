import fc from 'fast-check';

export const ACCOUNTS = ['u-0', 'u-1', 'u-2'];

const sometimes = (oneIn) => fc.integer({ min: 1, max: oneIn }).map((roll) => roll === oneIn);
const index = fc.nat(5);

const resource = fc.record({
  parents: fc.uniqueArray(index, { maxLength: 2 }),
  triggeredBy: fc.option(index, { freq: 2 }),
  edge: fc.constantFrom('bound', 'movable', 'host'),
  recovery: fc.constantFrom('find', 'find', 'look-first', 'none'),
  shape: fc.constantFrom(
    'plain',
    'plain',
    'plain',
    'shared',
    'shared',
    'each',
    'when',
    'optional',
    'waits',
  ),
  deleteFirst: sometimes(5),
  undeletable: sometimes(8),
});

const input = fc.record(
  {
    name: fc.constantFrom('ada', 'eve'),
    note: fc.constantFrom('one', 'two', null),
    company: fc.constantFrom('acme', 'zeta'),
    paid: fc.boolean(),
    items: fc.subarray(['x', 'y']),
  },
  { requiredKeys: [] },
);

const operation = fc.record({
  account: fc.constantFrom(...ACCOUNTS),
  kind: fc.constantFrom(
    ...['create', 'create', 'create', 'update', 'update', 'update', 'suspend', 'resume'],
    ...['delete', 'delete-part', 'repair', 'cancel', 'adopt', 'edit-trigger'],
  ),
  resource: index,
  input,
  /** Otherwise the next operation is submitted while this one is under way. */
  awaited: fc.boolean(),
});

const fault = fc.record({
  /** How many requests go through untroubled first. */
  gap: fc.nat(9),
  when: fc.constantFrom('before', 'after'),
  kind: fc.constantFrom('reset', 'reset', '500', 'garbled', '429', '400', '400', 'crash', 'crash'),
  /** Four in a row outlast a step's attempts. */
  times: fc.constantFrom(1, 1, 1, 4),
});

export const scenario = fc.record({
  resources: fc.array(resource, { minLength: 2, maxLength: 6, size: 'max' }),
  operations: fc.array(operation, { minLength: 1, maxLength: 12, size: 'max' }),
  faults: fc.array(fault, { maxLength: 10, size: 'max' }),
  /** Someone else's object of this type has the name that the first account will ask for. */
  foreign: fc.option(index, { freq: 2 }),
  lags: fc.boolean(),
});
