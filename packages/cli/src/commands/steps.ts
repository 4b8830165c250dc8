import type { Attribution, ProviderStep, StepTriggers } from '@provisio/engine';
import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { Refusal } from '../refusal.js';
import { pageLines } from '../render/page.js';
import { attribution, moment } from '../render/values.js';
import { dim, yellow, type Line } from '../terminal/text.js';
import { attributionOf, examples, listByDefault, withAttribution } from './options.js';

export function registerSteps(program: Command, cli: Invocation): void {
  const steps = program
    .command('steps')
    .description('list and change what each step triggers')
    .addHelpText(
      'after',
      examples(
        'steps',
        'steps set crm::create-contact --on-success slack::create-user',
        'steps reset crm::create-contact',
      ),
    );

  listByDefault(steps)
    .description('list steps and their triggers (the default)')
    .option('--provider <name>', "only this provider's")
    .addHelpText('after', examples('steps list --provider crm'))
    .action(({ provider }: { provider?: string }) =>
      cli.read(async (provisio) => {
        const all = await provisio.steps.list();
        const listed = all.filter((step) => provider === undefined || step.provider === provider);
        cli.result(listed, stepTable(listed));
      }),
    );

  withAttribution(steps.command('set'))
    .description("change a step's triggers, for runs that begin from now on")
    .argument('<step>')
    .option('--on-success <steps>', "separated by commas; '' for none", addNames)
    .option('--on-failure <steps>', "separated by commas; '' for none", addNames)
    .addHelpText(
      'after',
      examples("steps set crm::create-contact --on-success '' --reason 'Slack is down'"),
    )
    .action((name: string, options: Partial<StepTriggers> & Attribution) => {
      if (!options.onSuccess && !options.onFailure) {
        throw new Refusal(
          'usage',
          'There is nothing to set.',
          'Add --on-success, --on-failure or both.',
        );
      }
      return cli.read(async (provisio) => {
        const step = await provisio.steps.set(name, { ...options, ...attributionOf(cli, options) });
        cli.result(step, stepTable([step]));
      });
    });

  withAttribution(steps.command('reset'))
    .description('go back to the triggers that the plugin and the config give')
    .argument('<step>')
    .addHelpText('after', examples('steps reset crm::create-contact'))
    .action((name: string, options: Attribution) =>
      cli.read(async (provisio) => {
        const step = await provisio.steps.reset(name, attributionOf(cli, options));
        cli.result(step, stepTable([step]));
      }),
    );

  steps
    .command('changes')
    .description('list who changed what, newest first')
    .addHelpText('after', examples('steps changes'))
    .action(() =>
      cli.read(async (provisio) => {
        const changes = await provisio.steps.changes();
        const lines = changes.flatMap((change) => [
          [dim(`${moment(change.at)}  `), `${change.action} ${change.step} ${attribution(change)}`],
          ...differenceLines('on success', change.from.onSuccess, change.to.onSuccess),
          ...differenceLines('on failure', change.from.onFailure, change.to.onFailure),
        ]);
        cli.result(changes, lines.length > 0 ? lines : [[dim('No changes.')]]);
      }),
    );
}

function addNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/[\s,]+/).filter(Boolean)];
}

function stepTable(items: ProviderStep[]): Line[] {
  return pageLines({ items }, 'steps', ['step', 'on success', 'on failure', ''], (step) => [
    step.name,
    step.onSuccess.join(', ') || dim('-'),
    step.onFailure.join(', ') || dim('-'),
    step.edited ? yellow('edited') : '',
  ]);
}

function differenceLines(title: string, from: string[], to: string[]): Line[] {
  const [before, after] = [from.join(', ') || 'none', to.join(', ') || 'none'];
  return before === after ? [] : [[dim(`  ${title}: `), before, dim(' → '), after]];
}
