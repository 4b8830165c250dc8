import type { Terminal } from '@provisio/cli/internal';
import { createProvisio } from '@provisio/engine';
import { signupConfig } from '../config.js';
import { serveConsole } from '../console.js';
import { showHeading } from '../output/narration.js';
import { compare } from './comparison.js';
import { haltOneRun } from './halted-run.js';
import { playScenes, type Stage } from './scenes.js';
import {
  closeStandIns,
  environmentFor,
  slowDown,
  startStandIns,
  withoutWaits,
} from './stand-ins.js';

/** Resolves with the exit code. */
export async function runDemo(terminal: Terminal, { serve }: { serve: boolean }): Promise<number> {
  showHeading(
    terminal,
    'Provisio: a Google Workspace reseller signup',
    'Your own API, Google and PowerDNS are played by stand-ins on this machine.',
    'The embedded database is in memory, and takes a few seconds to start.',
  );
  const standIns = await startStandIns();
  if (terminal.canRedraw) slowDown(standIns);
  try {
    const config = withoutWaits(signupConfig(environmentFor(standIns)));
    // The stand-ins forget everything at exit, so the records must not outlive them.
    const provisio = await createProvisio({ ...config, database: 'memory://' });
    return await perform({ provisio, standIns, terminal }, serve).finally(provisio.close);
  } finally {
    await closeStandIns(standIns);
  }
}

/** Plays the scenes, compares, and resolves with the exit code. */
export async function perform(stage: Stage, serve: boolean): Promise<number> {
  const wentAsTold = await playScenes(stage);
  const agree = await compare(stage);
  if (!wentAsTold || !agree) return 1;
  if (serve) {
    await haltOneRun(stage);
    await serveConsole(stage.provisio, stage.terminal);
  }
  return 0;
}
