import { join } from 'node:path';
import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { namesFor } from '../new-plugin/names.js';
import { statusSymbol } from '../render/status.js';
import { cyan, dim } from '../terminal/text.js';
import { examples } from './options.js';

const VENDORED = "Provisio's own packages are on no registry yet, so they are in its vendor/.";

export function registerNewPlugin(program: Command, cli: Invocation): void {
  program
    .command('new-plugin')
    .description("write a plugin's package to start from")
    .argument('<name>', 'its id and its folder; with a scope, its package name too')
    .addHelpText('after', examples('new-plugin crm', 'new-plugin @acme/provisio-plugin-crm'))
    .action(async (name: string) => {
      const names = namesFor(name);
      const folder = join(cli.cwd, names.folder);
      const { writePlugin } = await import('../new-plugin/write-plugin.js');
      const { vendored } = await writePlugin(names, folder);
      const firstSteps = [`cd ${names.folder}`, 'npm install', 'npm test'];
      cli.result({ ...names, folder, vendored }, [
        [statusSymbol('done'), `Wrote ${names.package} to ${names.folder}/.`],
        ...(vendored ? [[dim(VENDORED)]] : []),
        [],
        ...firstSteps.map((command) => [dim('→ '), cyan(command)]),
      ]);
    });
}
