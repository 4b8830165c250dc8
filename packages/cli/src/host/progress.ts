import { setTimeout as sleep } from 'node:timers/promises';
import type { Provisio, Run } from '@provisio/engine';
import { eventLines } from '../render/event.js';
import { headline, stepLines } from '../render/run.js';
import type { Terminal } from '../terminal/terminal.js';
import { dim, textOf, type Line } from '../terminal/text.js';

const SPINNER = [...'⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏'];

interface Display {
  everyMs: number;
  refresh(): Promise<void>;
  close(): Promise<void> | void;
}

/**
 * Shows a run on standard error until `until` settles: as a live tree on a terminal, which is then
 * erased, and as plain lines elsewhere. It reads the journal, so any process may hold the run.
 */
export async function showProgress<Result>(
  provisio: Provisio,
  id: string,
  terminal: Terminal,
  until: Promise<Result>,
): Promise<Result> {
  const over = new AbortController();
  const stop = () => over.abort();
  until.then(stop, stop);
  const display = terminal.canRedraw
    ? await liveTree(provisio, id, terminal)
    : plainLines(provisio, id, terminal);
  while (!over.signal.aborted) {
    // A database that is away for a moment costs a frame, not the command.
    await display.refresh().catch(() => {});
    await sleep(display.everyMs, null, over).catch(() => {});
  }
  await display.close();
  return until;
}

async function liveTree(provisio: Provisio, id: string, terminal: Terminal): Promise<Display> {
  const area = await terminal.liveArea();
  let frame = 0;
  return {
    everyMs: 100,
    async refresh() {
      const run = await provisio.runs.get(id);
      if (run) area.draw(frameOf(run, SPINNER[frame++ % SPINNER.length], terminal.rows - 4));
    },
    close: area.close,
  };
}

/** A tree that is taller than the screen shows the part where the work is. */
function frameOf(run: Run, spinner: string | undefined, height: number): Line[] {
  const lines = stepLines(run, spinner);
  if (lines.length <= height) return [headline(run), ...lines];
  const firstBusy = lines.findIndex((line) => /─ [^✔✖-]/.test(textOf(line)));
  const lastStart = lines.length - height;
  const start = firstBusy < 0 ? lastStart : Math.min(Math.max(0, firstBusy - 1), lastStart);
  const ended = run.steps.filter(({ finishedAt }) => finishedAt).length;
  const summary = [dim(`${ended} of ${run.steps.length} steps have ended`)];
  return [headline(run), ...lines.slice(start, start + height), summary];
}

function plainLines(provisio: Provisio, id: string, terminal: Terminal): Display {
  let shown = 0;
  const refresh = async () => {
    const events = await provisio.runs.history(id);
    terminal.tell(...events.slice(shown).flatMap((event) => eventLines(event)));
    shown = events.length;
  };
  return { everyMs: 250, refresh, close: () => refresh().catch(() => {}) };
}
