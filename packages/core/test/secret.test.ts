import { describe, expect, it } from 'vitest';
import { secret, z } from '../src/index.js';
import { describeIssues, hasSecrets, secretsIn } from '../src/internal.js';

describe('a secret', () => {
  it.each([
    ['checks', secret().min(1).describe('A key').refine(Boolean), 's'],
    ['wrappers', secret().nullable().optional().default('x').readonly(), 's'],
    ['a transform', secret().transform((text) => text.length), 's'],
    ['an object', z.object({ a: secret(), b: z.string() }).partial(), { a: 's', b: 'plain' }],
    ['a catch-all', z.object({ b: z.string() }).catchall(secret()), { a: 's', b: 'plain' }],
    ['an array', z.array(secret()), ['s']],
    ['a tuple', z.tuple([z.string(), secret()]), ['plain', 's']],
    ['a record', z.record(z.string(), secret()), JSON.parse('{"__proto__":"s"}')],
    ['a map', z.map(z.string(), secret()), new Map([['plain', 's']])],
    ['a set', z.set(secret()), new Set(['s'])],
    ['a union', z.union([z.number(), z.object({ a: secret() })]), { a: 's' }],
    ['an intersection', z.object({}).and(z.object({ a: secret() })), { a: 's' }],
    ['an invalid value', z.object({ a: secret().min(9), b: z.number() }), { a: 's' }],
  ])('is found through %s', (_, schema, value) => {
    expect(secretsIn(schema, value)).toEqual(['s']);
  });

  it('is found at any depth of a recursive schema', () => {
    const tree = z.lazy(() => z.object({ key: secret(), child: tree.optional() }));
    expect(secretsIn(tree, { key: 'a', child: { key: 'b' } })).toEqual(['a', 'b']);
  });

  it('is found in a value that holds itself', () => {
    const tree = z.lazy(() => z.object({ key: secret(), child: tree.optional() }));
    const value = { key: 'a' };
    value.child = value;
    expect(new Set(secretsIn(tree, value))).toEqual(new Set(['a']));
  });

  it('is found in a schema too large to search', () => {
    const plain = Array.from({ length: 10_001 }, (_, index) => [`f${index}`, z.null()]);
    const schema = z.object({ ...Object.fromEntries(plain), key: secret() });
    expect(secretsIn(schema, { key: 's' })).toEqual(['s']);
  });

  it('is never empty, and marks no other string', () => {
    expect(secretsIn(secret(), '')).toEqual([]);
    expect(hasSecrets(z.object({ a: z.string().min(0), b: z.json() }))).toBe(false);
  });
});

it('describes the first issues by field, and counts the rest', () => {
  const { error } = z.object({ a: z.array(z.string('no')) }).safeParse({ a: Array(7).fill(0) });
  expect(describeIssues(error.issues)).toBe(
    'a.0: no; a.1: no; a.2: no; a.3: no; a.4: no; and 2 more',
  );
});
