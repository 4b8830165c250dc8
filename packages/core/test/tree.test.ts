import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  nearestKept,
  order,
  reach,
  removalOrder,
  composeTree,
  unknownName,
} from '../src/internal.js';

const node = (name, after = [], priority = 0) => ({ name, after, priority, provider: 'p' });
const names = (nodes) => nodes.map(({ name }) => name).join(' ');
const outline = ({ name, references, children }) => ({
  [`${name}:${references}`]: children.map(outline),
});
const holder = (name, needs = [], more = {}) => ({
  name,
  needs: needs.map((need) => (typeof need === 'string' ? { name: need } : need)),
  ...more,
});

describe('the tree', () => {
  it('holds the foot of a diamond once, and counts each reference', () => {
    const diamond = [node('d', ['b', 'c', 'c']), node('b', ['a']), node('c', ['a']), node('a')];
    expect(outline(composeTree('u', diamond))).toEqual({
      'u:0': [{ 'p:0': [{ 'a:2': [{ 'b:1': [] }, { 'c:1': [{ 'd:0': [] }] }] }] }],
    });
  });

  it('puts roots beneath their providers', () => {
    const tree = composeTree('u', [node('a'), { ...node('b'), provider: 'q' }]);
    expect(outline(tree)).toEqual({
      'u:0': [{ 'p:0': [{ 'a:0': [] }] }, { 'q:0': [{ 'b:0': [] }] }],
    });
  });

  it('orders siblings by priority, then as given, and never before a parent', () => {
    const nodes = [node('child', ['a'], 9), node('a'), node('b'), node('first', [], 1)];
    expect(names(order(nodes))).toBe('first a b child');
  });

  it.each([
    ['a → a', [node('a', ['a'])]],
    ['a → b → a', [node('behind', ['a']), node('ok'), node('a', ['ok', 'b']), node('b', ['a'])]],
  ])('refuses the cycle %s with just its path', (path, nodes) => {
    expect(() => order(nodes)).toThrow(
      expect.objectContaining({ code: 'cycle', message: expect.stringContaining(`: ${path}.`) }),
    );
  });

  it('refuses an unknown name with the nearest one', () => {
    expect(() => order([node('crm.contact'), node('mail.box', ['crm.contcat'])])).toThrow(
      'Unknown resource "crm.contcat" (needed by mail.box). Did you mean "crm.contact"?',
    );
    expect(unknownName('step', 'x', []).message).toContain('There are none.');
  });

  it('lists the names that there are when none is near', () => {
    expect(unknownName('provider', 'external', ['chat', 'mail']).message).toBe(
      'Unknown provider "external". Known: chat, mail.',
    );
  });

  it('refuses two nodes with one name', () => {
    expect(() => order([node('a'), node('a')])).toThrow('Two resources are named "a"');
  });

  it('takes __proto__ as a name like any other', () => {
    expect(names(order([node('constructor', ['__proto__']), node('__proto__')]))).toBe(
      '__proto__ constructor',
    );
  });
});

it('finds the nearest ancestors that are kept, through those that are not', () => {
  const parents = { a: [], b: ['a'], c: ['a'], d: ['b', 'c'], e: ['d', 'a'] };
  const isKept = (name) => name === 'a' || name === 'c';
  const nearestOf = nearestKept(Object.keys(parents), (name) => parents[name], isKept);
  expect(Object.keys(parents).map(nearestOf)).toEqual([[], ['a'], ['a'], ['a', 'c'], ['a', 'c']]);
});

describe('removal', () => {
  it('takes dependents first, siblings in reverse priority, and ignores outsiders', () => {
    const holders = [holder('a', ['out']), holder('b', ['a'], { priority: 1 }), holder('c', ['a'])];
    expect(names(removalOrder(holders))).toBe('c b a');
  });

  it('takes a removeFirst need before its dependent, even against a trigger', () => {
    const verification = holder('verification', [{ name: 'record', removeFirst: true }], {
      follows: ['record'],
    });
    expect(names(removalOrder([verification, holder('record')]))).toBe('record verification');
  });

  it('keeps the order of triggers that contradict nothing', () => {
    const holders = [
      holder('first'),
      holder('second', [], { follows: ['first'] }),
      holder('record', [], { follows: ['second'] }),
      holder('verification', [{ name: 'record', removeFirst: true }], { follows: ['record'] }),
    ];
    const removed = removalOrder(holders).map(({ name }) => name);
    expect(removed.filter((name) => name !== 'verification')).toEqual([
      'record',
      'second',
      'first',
    ]);
    expect(removed.indexOf('record')).toBeLessThan(removed.indexOf('verification'));
  });

  it('drops a trigger only where the rest of the order contradicts it', () => {
    const index = fc.nat(6);
    const edges = fc.array(fc.tuple(index, index, fc.boolean()), { maxLength: 14 });
    const property = fc.property(edges, (pairs) => {
      const holders = Array.from({ length: 7 }, (_, at) => holder(`r${at}`, [], { follows: [] }));
      for (const [from, to, isNeed] of pairs) {
        if (isNeed && from > to) holders[from].needs.push({ name: `r${to}` });
        else holders[from].follows.push(`r${to}`);
      }
      const after = new Map(removalOrder(holders).map((each) => [each.name, each.after]));
      for (const { name, needs, follows } of holders) {
        const earlier = reach([name], (other) => after.get(other));
        for (const need of needs) expect(after.get(need.name)).toContain(name);
        for (const other of follows)
          expect(after.get(other).includes(name)).toBe(!earlier.has(other));
      }
    });
    fc.assert(property, { seed: 1 });
  });

  it('refuses needs that could never be removed', () => {
    const holders = [
      holder('a'),
      holder('b', ['a']),
      holder('c', ['b', { name: 'a', removeFirst: true }]),
    ];
    expect(() => removalOrder(holders)).toThrow('removeFirst');
  });

  it('reaches everything once, also round a loop', () => {
    expect([...reach([0], (number) => [(number + 1) % 3])]).toEqual([0, 1, 2]);
  });
});

describe('a chain of 10,000', () => {
  /** Counts every read of a node's fields, while `resolve` handles a chain given last to first. */
  function readsFor(length, resolve) {
    let reads = 0;
    const counting = {
      get(target, field) {
        reads += 1;
        return target[field];
      },
    };
    const chain = Array.from({ length }, (_, index) => {
      const after = index === 0 ? [] : [`r${index - 1}`];
      return new Proxy({ ...node(`r${index}`, after), ...holder(`r${index}`, after) }, counting);
    });
    resolve(chain.reverse());
    return reads;
  }

  const cases = {
    resolves(chain) {
      let depth = 0;
      for (let at = composeTree('u', chain); at.children[0]; at = at.children[0]) depth += 1;
      expect(depth).toBe(chain.length + 1);
    },
    'is removed': (chain) => expect(removalOrder(chain).at(-1).name).toBe('r0'),
    'is refused as a cycle'(chain) {
      chain.at(-1).after.push(chain[0].name);
      expect(() => order(chain)).toThrow('cycle');
    },
  };

  it.each(Object.entries(cases))('%s in a linear number of reads', (_, resolve) => {
    expect(readsFor(10_000, resolve)).toBeLessThan(10.1 * readsFor(1_000, resolve));
  });
});
