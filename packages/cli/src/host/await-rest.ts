import type { AccountSummary, Provisio, Run } from '@provisio/engine';
import type { Carrier } from './carrier.js';

const LOOK_EVERY_MS = 500;

export interface Rested {
  run: Run;
  /** The halted or waiting run that it is queued behind, and that only a person or a signal moves. */
  blockedBy?: NonNullable<AccountSummary['run']>;
}

export interface Waiting {
  carrier: Carrier;
  signal: AbortSignal;
  /** Hears, now and then, which of the account's runs has the turn. */
  onLook?(ahead: NonNullable<AccountSummary['run']>): void;
}

/** Waits until a run rests or cannot start. Meanwhile it carries that run, and those ahead of it. */
export async function awaitRest(provisio: Provisio, run: Run, waiting: Waiting): Promise<Rested> {
  const { carrier, signal, onLook } = waiting;
  if (run.finishedAt) return { run };
  carrier.carry(run.id);
  for (;;) {
    const rested = await waitBriefly(provisio, run.id, signal);
    if (rested) return { run: rested };
    const ahead = (await provisio.account(run.account))?.run;
    if (!ahead) continue;
    const isResting = ahead.status === 'waiting' || ahead.status === 'needs-attention';
    // A delete stops the run ahead of it.
    if (isResting && ahead.id !== run.id && run.operation !== 'delete') {
      const latest = await provisio.runs.get(run.id);
      if (latest?.status === 'queued') return { run: latest, blockedBy: ahead };
    }
    carrier.carry(ahead.id);
    onLook?.(ahead);
  }
}

async function waitBriefly(provisio: Provisio, id: string, signal: AbortSignal) {
  signal.throwIfAborted();
  const patience = new AbortController();
  const giveUp = () => patience.abort();
  const timer = setTimeout(giveUp, LOOK_EVERY_MS);
  signal.addEventListener('abort', giveUp);
  try {
    return await provisio.runs.wait(id, { signal: patience.signal });
  } catch (error) {
    if (error !== patience.signal.reason) throw error;
    signal.throwIfAborted();
    // Under load, an answer may always take longer than the wait.
    const run = await provisio.runs.get(id);
    return run?.status === 'queued' || run?.status === 'running' ? undefined : run;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', giveUp);
  }
}
