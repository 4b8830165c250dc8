import { expect, test } from 'vitest';
import { runMarkdown } from './run-page.ts';

const block = (language, code) => `\`\`\`${language}\n${code}\n\`\`\`\n`;

test.concurrent.for([
  ['a wrong result', block('js', '1 + 1; // => 3'), 'Line 2 shows something else'],
  ['an error that is not thrown', block('js', "1; // throws { code: 'x' }"), 'Line 2 shows'],
  ['wrong rows', block('sql', 'select 1 as one') + block('text', 'one\n2'), 'Line 2 shows'],
  ['a result that is never reached', block('js', 'if (false) {\n1; // => 1\n}'), 'Only 0 of 1'],
  ['a result of no expression', block('js', 'const two = 2; // => 2'), 'follows no expression'],
  ['a block that nothing tests', block('ts', 'let one: number;'), 'Nothing tests the "ts" block'],
])('fails a page with %s', async ([, markdown, message]) => {
  await expect(runMarkdown(markdown)).rejects.toThrow(message);
});
