import { decode, encode } from '@provisio/store/internal';
import { createDatabase } from '@provisio/test-support';
import fc from 'fast-check';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';

const text = fc.string({
  unit: fc.constantFrom('a', '1', '"', '\\', '$', '\0', '\ud800', '\udc00', '😀'),
  maxLength: 4,
});
const name = fc.oneof(text, fc.constantFrom('$', '__proto__', 'value', 'constructor'));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.constantFrom(null, true, 'secret', '0.1', 0.1, 1e21, 5e-324),
    fc.bigInt(),
    fc.date({ noInvalidDate: true }),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.array(fc.tuple(name, tie('value')), { maxLength: 3 }).map(Object.fromEntries),
  ),
}));

test('any value comes back from a jsonb column as it went in', async () => {
  const database = await createDatabase();
  const sql = postgres(database.url);
  onTestFinished(() => sql.end().then(database.drop));
  const survives = fc.asyncProperty(value, async (given) => {
    const [{ stored }] = await sql`select ${JSON.stringify(encode(given))}::text::jsonb as stored`;
    expect(decode(stored)).toEqual(given);
  });
  await fc.assert(survives, { seed: 1, numRuns: 300 });
});

test('ordinary data is stored as itself, and a sealed string reads as the mask', () => {
  const plain = { id: '7', tags: ['a'], address: { city: null } };
  expect(encode(plain)).toEqual(plain);
  const sealed = encode({ password: 'hunter2' }, () => 'ciphertext');
  expect([decode(sealed), decode(sealed, () => 'opened')]).toEqual([
    { password: '[secret]' },
    { password: 'opened' },
  ]);
});
