import { dim, green, red, runLines, showProgress, yellow } from '@provisio/cli/internal';
import type { Line, Terminal } from '@provisio/cli/internal';
import type { Provisio, Run, StepEvent } from '@provisio/engine';

const STEP_WIDTH = 29;
const LONGEST_ID = 30;

/**
 * Shows a run as it goes, and then how it ended. A terminal gets a live tree of the steps, and a pipe
 * a line for each. `submit` must not wait for the run.
 */
export async function watchRun(
  provisio: Provisio,
  terminal: Terminal,
  submit: () => Promise<Run>,
): Promise<Run> {
  const { canRedraw } = terminal;
  const subscriptions = [
    tellSetbacks(provisio, terminal),
    ...(canRedraw ? [] : tellChanges(provisio, terminal)),
  ];
  try {
    const { id } = await submit();
    const resting = provisio.runs.wait(id);
    const run = await (canRedraw ? showProgress(provisio, id, terminal, resting) : resting);
    const steps = canRedraw
      ? run.steps.map((step) => ({ ...step, remoteId: shortened(step.remoteId) }))
      : [];
    terminal.print([], ...runLines({ ...run, steps }));
    return run;
  } finally {
    for (const unsubscribe of subscriptions) unsubscribe();
  }
}

function tellChanges(provisio: Provisio, terminal: Terminal) {
  const steps = new Map<string, string>();
  return [
    provisio.on('step', ({ resource, step }) => steps.set(resource, step)),
    provisio.on('resource', ({ resource, change, remoteId }) => {
      const mark = change === 'left-behind' ? yellow('! ') : green('✔ ');
      const step = steps.get(resource) ?? resource;
      terminal.print([mark, step.padEnd(STEP_WIDTH), `${change} `, dim(shortened(remoteId))]);
    }),
    provisio.on('run', ({ status }) => {
      if (status === 'rolling-back') terminal.print([], [yellow('Rolling back:')]);
    }),
  ];
}

function tellSetbacks(provisio: Provisio, terminal: Terminal) {
  const told = new Set<string>();
  return provisio.on('step', (event) => {
    const line = setbackLine(event);
    const key = `${event.run} ${event.index} ${event.status}`;
    // A step that polls says the same thing many times.
    if (line && !told.has(key)) terminal.print(line);
    told.add(key);
  });
}

function setbackLine({ step, status, error }: StepEvent): Line | undefined {
  const name = step.padEnd(STEP_WIDTH);
  switch (status) {
    case 'polling':
      return [yellow('… '), name, dim(error?.detail ?? 'not yet')];
    case 'retrying':
    case 'settling':
      return error?.code === 'unknown'
        ? [yellow('? '), name, yellow('may have worked, so it looks before it acts')]
        : [yellow('… '), name, dim(status)];
    case 'failed':
    case 'halted':
      return [red('✖ '), name, red(status)];
    default:
      return undefined;
  }
}

function shortened(id = ''): string {
  return id.length > LONGEST_ID ? `${id.slice(0, LONGEST_ID - 1)}…` : id;
}
