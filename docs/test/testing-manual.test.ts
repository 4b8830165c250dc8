import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { isFullRun } from '@provisio/test-support';
import { expect, onTestFinished, test } from 'vitest';
import { RULES } from '../../packages/testing/dist/contract/rules/index.js';
import { codeBlocks } from './code-blocks.ts';
import { runPage } from './run-page.ts';

const inRepository = (path) => new URL(`../../${path}`, import.meta.url);
const read = (path) => readFile(inRepository(path), 'utf8');

test('the examples in docs/recovery.md give the results shown', async () => {
  const files = [inRepository('docs/test/example-things.js')];
  expect(await runPage(inRepository('docs/recovery.md'), { files })).toBe(9);
});

test('docs/testing.md has every rule', async () => {
  const page = await read('docs/testing.md');
  expect(RULES.filter(({ name }) => !page.includes(`\n| \`${name}\` `))).toEqual([]);
});

if (isFullRun) {
  test('the example tests pass with no PostgreSQL', { timeout: 600_000 }, async () => {
    const folder = await mkdtemp(join(tmpdir(), 'provisio-examples-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    const modules = fileURLToPath(inRepository('node_modules'));
    await symlink(modules, join(folder, 'node_modules'), 'junction');
    await writeFile(join(folder, 'package.json'), '{ "type": "module" }');
    const scratch = join(folder, 'scratch');
    await mkdir(scratch);

    const examples = new Map();
    for (const page of ['docs/testing.md', 'packages/testing/README.md']) {
      for (const { file, code } of codeBlocks(await read(page))) {
        expect(examples.get(file) ?? code).toBe(code);
        examples.set(file, code);
        await writeFile(join(folder, file), code);
      }
    }

    // The plugins' own tests run every rule on these same plugins, so a few are enough here.
    const someRules = String.raw`^(?!.*\[(?!create|update|secrets))`;
    const parameters = ['run', '--maxWorkers=1', '--reporter=json', '--outputFile=results.json'];
    await promisify(execFile)(
      process.execPath,
      [join(modules, 'vitest/vitest.mjs'), ...parameters, '--no-isolate', '-t', someRules],
      { cwd: folder, timeout: 580_000, env: { PATH: process.env.PATH, TMPDIR: scratch } },
    ).catch(() => {});
    const { testResults } = JSON.parse(await readFile(join(folder, 'results.json'), 'utf8'));
    const failures = testResults.flatMap(({ message, assertionResults }) => [
      message,
      ...assertionResults.flatMap(({ failureMessages }) => failureMessages),
    ]);
    expect(failures.filter(Boolean)).toEqual([]);
    expect(testResults.map(({ status }) => status)).toEqual(Array(examples.size).fill('passed'));
    expect((await readdir(scratch)).filter((name) => name.startsWith('provisio'))).toEqual([]);
  });
}
