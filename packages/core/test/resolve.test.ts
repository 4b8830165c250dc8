import { expect, test } from 'vitest';
import { resolve } from '../src/internal.js';

const resource = (name, { needs = [], ...more } = {}) => ({
  name,
  priority: 0,
  origin: 'reached',
  isList: false,
  triggeredBy: [],
  needs: needs.map((need) => ({
    alias: 'parent',
    ...(typeof need === 'string' ? { resource: need } : need),
  })),
  ...more,
});
const target = (name, more) => resource(name, { origin: 'target', ...more });

/** `items` by resource; an empty list stands for a `when` that is false. */
function resolved(wiring, { items = {}, removed = [], held = [] } = {}) {
  const account = { itemsOf: (name) => items[name] ?? [undefined], removed: new Set(removed) };
  return resolve(wiring, account, new Set(held)).map(({ name, reason }) => `${name} ${reason}`);
}

const needing = [resource('a'), target('b', { needs: ['a'] })];
const triggering = [target('a'), resource('b', { triggeredBy: ['a'] })];
const triggeringTwice = [...triggering, resource('c', { triggeredBy: ['b'] })];

test.for([
  ['a need pulls its parent in', needing, {}, ['a need', 'b target']],
  ['a need that cannot be met leaves its dependent out', needing, { items: { a: [] } }, []],
  ['a parent is not made for a dependent that is left out', needing, { items: { b: [] } }, []],
  [
    'a parent outlives its last dependent',
    needing,
    { items: { b: [] }, held: ['a', 'b'] },
    ['a kept'],
  ],
  ['a trigger pulls a later step in', triggering, {}, ['a target', 'b trigger']],
  [
    'what is triggered goes with its trigger',
    triggering,
    { items: { a: [] }, held: ['a', 'b'] },
    [],
  ],
  [
    'also when another was deleted',
    triggering,
    { items: { a: [] }, held: ['a', 'b'], removed: ['z'] },
    [],
  ],
  [
    'but not when its trigger was deleted on request',
    triggering,
    { removed: ['a'], held: ['b'] },
    ['b kept'],
  ],
  ["or its trigger's trigger", triggeringTwice, { removed: ['a'], held: ['c'] }, ['c kept']],
  [
    'what no target leads to is kept',
    [resource('a', { origin: 'held' })],
    { held: ['a'] },
    ['a kept'],
  ],
  [
    'a deleted item stays out of its list',
    [target('a', { isList: true })],
    { items: { a: ['x', 'y'] }, removed: ['a[x]'] },
    ['a[y] target'],
  ],
])('%s', ([, wiring, account, expected]) => {
  expect(resolved(wiring, account)).toEqual(expected);
});

test('an item that needs a key which the other list lacks is refused', () => {
  const lists = [resource('a', { isList: true }), target('b', { isList: true, needs: ['a'] })];
  expect(() => resolved(lists, { items: { a: ['x'], b: ['y'] } })).toThrow(
    'b[y] needs a[y], but a has no item with that key.',
  );
});
