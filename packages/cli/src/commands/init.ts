import { appendFileSync, copyFileSync, existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { Command } from 'commander';
import { fileError } from '../files/file-error.js';
import { CONFIG_NAMES } from '../host/load-config.js';
import type { Invocation } from '../invocation.js';
import { Refusal } from '../refusal.js';
import { statusSymbol } from '../render/status.js';
import { cyan, dim } from '../terminal/text.js';
import { examples } from './options.js';

const STARTER = new URL('../../starter/provisio.config.js', import.meta.url);

const FIRST_STEPS = [
  `echo '{"name": "Ada"}' | provisio create example --account ada --input -`,
  'provisio status ada',
  'provisio delete --account ada',
];

export function registerInit(program: Command, cli: Invocation): void {
  program
    .command('init')
    .description('write a config to start from')
    .option('--js', 'in JavaScript, not TypeScript')
    .addHelpText('after', examples('init'))
    .action(({ js }: { js?: boolean }) => {
      const file = resolve(cli.cwd, cli.configFile ?? `provisio.config.${js ? 'js' : 'ts'}`);
      const rivals = cli.configFile ? [] : CONFIG_NAMES.map((name) => join(cli.cwd, name));
      const existing = [file, ...rivals].find(existsSync);
      if (existing) {
        throw new Refusal('usage', `${existing} exists already.`, 'Check it with: provisio check');
      }
      try {
        copyFileSync(STARTER, file);
        ignoreDatabase(join(dirname(file), '.gitignore'));
      } catch (error) {
        throw fileError(
          'write',
          (error as { dest?: string; path: string }).dest ?? dirname(file),
          error,
        );
      }
      cli.result({ config: file }, [
        [
          statusSymbol('done'),
          `Wrote ${relative(cli.cwd, file)}. Its example needs no service. Try:`,
        ],
        [],
        ...FIRST_STEPS.map((command) => [dim('→ '), cyan(command)]),
      ]);
    });
}

/** The embedded database's folder holds its encryption key. */
function ignoreDatabase(file: string): void {
  const rules = existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (/^\/?\.provisio\/?\s*$/m.test(rules)) return;
  appendFileSync(file, `${rules === '' || rules.endsWith('\n') ? '' : '\n'}.provisio/\n`);
}
