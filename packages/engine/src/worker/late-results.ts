import { newId } from '../ids.js';
import { amend } from '../journal/holdings.js';
import type { Request } from '../journal/request.js';
import { messageOf } from '../problem.js';
import type { HeldRun } from '../run/held-run.js';
import { persist } from './persist.js';

/**
 * A worker that was frozen past its lease may have sent creates that its successor knows nothing of.
 * Its own writes are refused, so it queues a run that removes any twins. True if it queued one.
 */
export async function reportLateResults(run: HeldRun, goOn: () => boolean): Promise<boolean> {
  const late = [...run.writer.unconfirmed.values()].filter(({ kind }) => kind === 'resource');
  if (late.length === 0) return false;
  const objects = late.map((object) => {
    const copy = {
      ...object,
      key: newId(),
      sharedKey: undefined,
      held: undefined,
      asked: undefined,
    };
    return amend(copy, { lateKey: object.key });
  });
  const request: Request = { operation: 'reconcile', objects };
  const { store, logger } = run.services;
  const submission = {
    kind: 'submission' as const,
    id: newId(),
    account: run.account,
    operation: request.operation,
    request: run.vault.sealRecord(request),
    providers: [...new Set(late.map(({ provider }) => provider))],
    bulk: false,
  };
  try {
    await persist(() => store.submit(submission), goOn);
    return true;
  } catch (error) {
    const made = late.map(({ name, key, remoteId }) => ({ resource: name, key, id: remoteId }));
    const fields = { account: run.account, run: run.id, made, error: messageOf(error) };
    logger.error(fields, 'These creates were sent, but their results could not be stored.');
    return false;
  }
}
