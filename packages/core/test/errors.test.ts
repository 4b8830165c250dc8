import { inspect } from 'node:util';
import { expect, it, vi } from 'vitest';
import { defineProvider, HttpError, ProvisioError, StepError } from '../src/index.js';
import { secretsIn } from '../src/internal.js';

const kindsOf = (error) =>
  [ProvisioError, StepError, HttpError].map((kind) => error instanceof kind);

it("recognises another copy's errors and secrets", async () => {
  vi.resetModules();
  const copy = await import('../src/index.js');
  expect(copy.StepError).not.toBe(StepError);
  expect(kindsOf(new copy.ProvisioError('cycle', ''))).toEqual([true, false, false]);
  expect(kindsOf(new copy.StepError('gone', ''))).toEqual([false, true, false]);
  expect(kindsOf(new copy.HttpError('gone', ''))).toEqual([false, true, true]);
  expect(secretsIn(copy.secret(), 's')).toEqual(['s']);
});

it.each([null, undefined, 'gone', { name: 'StepError', code: 'gone' }, new Error()])(
  'does not take %j for one of its errors',
  (value) => expect(kindsOf(value)).toEqual([false, false, false]),
);

it("keeps a reply's body and headers out of logs", () => {
  const error = new HttpError('refused', 'No.', { body: 'hush', headers: { cookie: 'hush' } });
  expect(error.body).toBe('hush');
  expect(inspect(error) + JSON.stringify(error)).not.toContain('hush');
});

it.each(['a.b', 'a::b', '', undefined])('refuses %j as the id of a provider', (id) => {
  expect(() => defineProvider({ id })).toThrow(expect.objectContaining({ code: 'invalid-plugin' }));
});
