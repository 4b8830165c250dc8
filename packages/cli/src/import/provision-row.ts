import { createHash } from 'node:crypto';
import type { Provisio, Run, RunStatus } from '@provisio/engine';
import { awaitRest, type Waiting } from '../host/await-rest.js';
import { messageOf } from '../refusal.js';
import { isRowsFault } from './check-rows.js';
import type { AccountRow } from './rows.js';

export interface Outcome {
  row: number;
  account: string;
  /** `blocked`: queued behind a halted run. `refused`: no run was stored. */
  status: RunStatus | 'blocked' | 'refused';
  run?: string;
  step?: string;
  error?: string;
}

export interface Batch extends Waiting {
  provisio: Provisio;
  targets: string[];
  /** The same when an import is resumed. */
  id: string;
}

/** `record` hears of the row once its run is stored, and again once that rests. */
export async function provisionRow(
  batch: Batch,
  parsed: AccountRow,
  record: (outcome: Outcome) => void,
) {
  const { row, account } = parsed;
  const refuse = (error: string) => record({ row, account, status: 'refused', error });
  // Only if the file has changed since it was checked.
  if (parsed.faults[0]) return refuse(parsed.faults[0].message);
  let stored: Run;
  try {
    stored = await submit(batch, parsed);
  } catch (error) {
    if (!isRowsFault(error)) throw error;
    return refuse(messageOf(error));
  }
  record({ row, account, status: stored.status, run: stored.id });

  const { run, blockedBy } = await awaitRest(batch.provisio, stored, batch);
  const outcome: Outcome = { row, account, status: run.status, run: run.id };
  if (!blockedBy) return record({ ...outcome, step: run.error?.step, error: run.error?.message });
  const status = blockedBy.status === 'waiting' ? 'waiting' : 'blocked';
  record({
    ...outcome,
    status,
    error: `It starts after run ${blockedBy.id} (${blockedBy.status}).`,
  });
}

/** Gives the row's run from before an interruption, or a new one if that was rolled back. */
async function submit(
  { provisio, targets, id }: Batch,
  { account, input }: AccountRow,
): Promise<Run> {
  const rowId = createHash('sha256').update(account).digest('base64url');
  let lastTry = '';
  for (;;) {
    const requestId = `import:${id}:${rowId}:${lastTry}`;
    const run = await provisio.create(targets, {
      account,
      input,
      requestId,
      bulk: true,
      wait: false,
    });
    if (run.status !== 'rolled-back') return run;
    lastTry = run.id;
  }
}
