import { execFile } from 'node:child_process';
import { copyFile, mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createDatabase } from '@provisio/test-support';
import { codeBlocks, type CodeBlock } from './code-blocks.ts';
import { withChecks } from './shown-results.ts';

export interface PageOptions {
  /** Beside `DATABASE_URL` (a fresh database) and `PROVISIO_KEY`. */
  env?: Record<string, string>;
  /** Copied into the folder that the page runs in. */
  files?: URL[];
  /** By language: how to test the blocks that cannot be run, such as `sh`. */
  check?: Record<string, (code: string) => unknown>;
}

const NODE_MODULES = fileURLToPath(new URL('../../node_modules', import.meta.url));
const CHECKS = new URL('./page-checks.js', import.meta.url).href;

/**
 * Runs a page as a reader would, top to bottom, in a new folder with the built packages installed.
 * Resolves with the number of shown results, all of which were right.
 *
 * - `js` blocks are one module, which must end by itself. After an expression, `// => value` is its
 *   result, and `// throws { code: '…' }` has fields of its error.
 * - A block with `file=name` after its language is written to that file first.
 * - An `sql` block runs in its turn. A `text` block that comes next is its result, with a header.
 * - Any other block fails, unless `check` has its language.
 */
export async function runPage(page: URL, options: PageOptions = {}): Promise<number> {
  return runMarkdown(await readFile(page, 'utf8'), options);
}

export async function runMarkdown(markdown: string, options: PageOptions = {}): Promise<number> {
  const folder = await mkdtemp(join(tmpdir(), 'provisio-page-'));
  try {
    await symlink(NODE_MODULES, join(folder, 'node_modules'), 'junction');
    await writeFile(join(folder, 'package.json'), '{ "type": "module" }');
    for (const file of options.files ?? []) {
      await copyFile(file, join(folder, basename(fileURLToPath(file))));
    }
    const program = await programOf(codeBlocks(markdown), folder, options);
    const passed = await execute(program, folder, options);
    const shown = program.match(/\bpage\.(gives|throws|query)\(\d/g)?.length ?? 0;
    if (passed !== shown) throw new Error(`Only ${passed} of ${shown} shown results were reached.`);
    return passed;
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function programOf(blocks: CodeBlock[], folder: string, { check = {} }: PageOptions) {
  const parts = [`import * as page from ${JSON.stringify(CHECKS)};`];
  for (let index = 0; index < blocks.length; index++) {
    const { language, file, code, line } = blocks[index];
    if (file) {
      await mkdir(dirname(join(folder, file)), { recursive: true });
      await writeFile(join(folder, file), code);
    } else if (language === 'js') {
      parts.push(withChecks(code, line));
    } else if (language === 'sql') {
      const shown = blocks[index + 1]?.language === 'text' ? blocks[++index].code : '';
      parts.push(`await page.query(${line}, ${JSON.stringify(code)}, ${JSON.stringify(shown)});`);
    } else if (Object.hasOwn(check, language)) {
      await check[language](code);
    } else {
      throw new Error(`Nothing tests the "${language}" block at line ${line}.`);
    }
  }
  parts.push(`process.once('beforeExit', () => console.log('\\n' + page.passed.size));`);
  return parts.join('\n');
}

async function execute(program: string, cwd: string, options: PageOptions): Promise<number> {
  await writeFile(join(cwd, 'page.mjs'), program);
  const database = await createDatabase();
  const env = {
    ...process.env,
    FORCE_COLOR: '0',
    DATABASE_URL: database.url,
    PROVISIO_KEY: Buffer.alloc(32, 'docs').toString('base64'),
    ...options.env,
  };
  try {
    const run = promisify(execFile)(process.execPath, ['page.mjs'], { cwd, env, timeout: 170_000 });
    return Number((await run).stdout.trim().split('\n').at(-1));
  } finally {
    await database.drop();
  }
}
