// Which fields of a mapping's result a dry run can know.
import { ProvisioError, z } from '@provisio/core';
import { expect, test } from 'vitest';
import {
  Awaited,
  awaitsReplies,
  foreseeMapping,
  isUnknownAt,
  parseKnownFields,
  Unknown,
} from '../../src/model/unknown.js';

const listOf = (items) => Object.assign(Object.create(null), items);
const given = {
  needs: {
    a: new Awaited({ kept: 'as it is' }, { region: 'eu' }),
    list: listOf({ x: new Awaited(), y: { id: 'y1' } }),
    made: { id: 'm1' },
  },
  payload: new Awaited(),
};
const LATER = '(known later)';

test.for([
  ['reads no reply', () => 'plain', undefined],
  ['reads what has been made', ({ needs }) => needs.made.id + needs.list.y.id, undefined],
  ['reads a field that stays', ({ needs }) => needs.a.kept, undefined],
  ['copies a reply', ({ needs }) => needs.a.id, LATER],
  ['copies a payload', ({ payload }) => payload.deep.field, LATER],
  ["copies a list's reply", ({ needs }) => needs.list.x.id, LATER],
  ['calls a method of a reply', ({ needs }) => needs.a.id.trim(), LATER],
  [
    'puts replies into a text',
    ({ needs }) => `${needs.a.id}-${needs.a.id}`.toUpperCase(),
    `${LATER}-${LATER}`,
  ],
  [
    'puts many replies into a text',
    ({ needs }) => Array.from({ length: 6 }, () => `${needs.a.id}`).join(''),
    LATER.repeat(6),
  ],
  ['nests a reply', ({ needs }) => [{ id: needs.a.id, count: 1 }], [{ id: LATER, count: 1 }]],
  ['compares a reply', ({ needs }) => needs.a.region === 'us', 'all'],
  ['computes with a reply', ({ needs }) => needs.a.count + 1 > 2, 'all'],
  ['encodes a reply', ({ needs }) => encodeURIComponent(needs.a.id), 'all'],
  ['lists what a reply holds', ({ needs }) => [...needs.a.tags], 'all'],
  ['hands on a whole reply', ({ needs }) => needs.a, 'all'],
  ['spreads a reply', ({ needs }) => ({ ...needs.a }), 'all'],
  ['asks whether a reply has a field', ({ needs }) => 'id' in needs.a, 'all'],
  [
    'asks whether a reply has a field of its own',
    ({ needs }) => Object.hasOwn(needs.a, 'id'),
    'all',
  ],
  ['throws over a reply', ({ needs }) => Buffer.from(needs.a.id), 'all'],
])('a mapping that %s', ([, field, expected]) => {
  const { unknown } = foreseeMapping(given, (context) => ({
    name: 'known',
    field: field(context),
  }));
  const isSome = expected !== undefined && expected !== 'all';
  expect(unknown).toEqual(isSome ? new Map([['field', new Unknown(expected)]]) : expected);
});

test('a reply that is copied and also compared is found out by a likely value', () => {
  const map = ({
    needs: {
      a: { region },
    },
  }) => ({ region, tax: region === 'eu' ? 'vat' : 'none' });
  expect(foreseeMapping(given, map).unknown).toBe('all');
});

test('a result with no fields is known unless it is made from a reply', () => {
  expect(foreseeMapping(given, () => 'plain')).toEqual({ mapped: 'plain', unknown: undefined });
  expect(foreseeMapping(given, ({ needs }) => `${needs.a.id}`).unknown).toBe('all');
});

test('a list keeps having no inherited keys', () => {
  expect(foreseeMapping(given, ({ needs }) => ({ found: needs.list.constructor })).mapped).toEqual({
    found: undefined,
  });
});

test('a throw that no reply has a part in is passed on', () => {
  expect(() => foreseeMapping(given, () => JSON.parse(''))).toThrow(SyntaxError);
  const misconfigured = ({ needs }) => {
    throw new ProvisioError('invalid-config', `It is async. ${needs.a.id}`);
  };
  expect(() => foreseeMapping(given, misconfigured)).toThrow('It is async.');
});

test.for([
  ['nothing', { needs: { a: { id: 1 }, list: listOf({ x: {} }) } }, false],
  ['a payload', { needs: {}, payload: new Awaited() }, true],
  ['one of two parents', { needs: { a: {}, b: new Awaited() } }, true],
  ["one of a list's items", { needs: { list: listOf({ x: {}, y: new Awaited() }) } }, true],
])('a mapping may wait for %s', ([, context, expected]) => {
  expect(awaitsReplies(context)).toBe(expected);
});

const later = new Unknown();
const schema = z.object({
  id: z.string(),
  name: z.string().default('none'),
  tags: z.array(z.string()).optional(),
});
const idIsUnknown = new Map([['id', later]]);

test('known fields go through their own schemas, and those that the object had are kept', () => {
  expect(parseKnownFields(schema, { extra: 1, dropped: 2 }, idIsUnknown, ['extra'])).toEqual({
    data: { id: later, name: 'none', extra: 1 },
  });
  const { error } = parseKnownFields(schema, { tags: [7] }, idIsUnknown, []);
  expect(error.issues).toEqual([
    { path: ['tags', 0], message: expect.stringContaining('expected string') },
  ]);
});

test('no field is known when a mapping is opaque, or the schema is no plain object', () => {
  expect(parseKnownFields(schema, undefined, 'all', []).data).toEqual({
    id: later,
    name: later,
    tags: later,
  });
  const piped = schema.transform((input) => input);
  expect(parseKnownFields(piped, { name: 7 }, idIsUnknown, ['old']).data).toEqual({
    name: later,
    old: later,
  });
  expect(parseKnownFields(piped, 'text', 'all', []).data).toEqual({});
});

test.for([
  ['id', true],
  ['name', false],
  ['', true],
])('the field "%s" is unknown: %s', ([field, expected]) => {
  expect(isUnknownAt({ id: later, name: 'ada' }, field)).toBe(expected);
});
