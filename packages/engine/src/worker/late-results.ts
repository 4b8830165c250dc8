import { loadRun } from '@provisio/store/internal';
import { eventsIn } from '../journal/run-view.js';
import { newId } from '../ids.js';
import { toStored, type StoredObject } from '../records/stored.js';
import { Progress } from '../journal/progress.js';
import type { Request } from '../journal/request.js';
import { messageOf } from '../problem.js';
import type { ActiveRun } from '../run/active-run.js';
import { retryWhileTransient } from '../transient.js';

/**
 * A worker that was frozen past its lease may have sent creates that its successor knows nothing of.
 * Its own writes are refused, so it queues a run that removes any twins. True if it queued one.
 */
export async function reportLateResults(run: ActiveRun, goOn: () => boolean): Promise<boolean> {
  const late = [...run.writer.unconfirmed.values()]
    .map(toStored)
    .filter(({ kind }) => kind === 'resource');
  if (late.length === 0) return false;
  const objects = late.map((object) => {
    const copy = {
      ...object,
      key: newId(),
      sharedKey: undefined,
      held: undefined,
      asked: undefined,
    };
    return { ...copy, details: { ...copy.details, lateKey: object.key } };
  });
  const request: Request = { operation: 'reconcile', objects };
  const { store, logger } = run.services;
  const made = late.map(({ name, key, remoteId }) => ({ resource: name, key, id: remoteId }));
  const fields = { account: run.account, run: run.id, made };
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
    await retryWhileTransient(() => store.submit(submission), goOn);
    const message = 'These creates ended after the run was lost. A reconcile run looks for twins.';
    logger.warn({ ...fields, reconcile: submission.id }, message);
  } catch (error) {
    const message = 'These creates were sent, but their results could not be stored.';
    logger.error({ ...fields, error: messageOf(error) }, message);
    return false;
  }
  await reportHiddenTwins(run, late).catch(() => {});
  return true;
}

/** Where our reply was lost and the successor sent the create again, a look-up shows only one. */
async function reportHiddenTwins(run: ActiveRun, late: StoredObject[]): Promise<void> {
  const uncertain = late.filter(({ status }) => status === 'uncertain');
  if (uncertain.length === 0) return;
  const { store, logger } = run.services;
  const stored = new Progress(eventsIn((await loadRun(store.general, run.id))?.journal));
  for (const { key, name } of uncertain) {
    const sends = ({ steps }: Progress) =>
      steps.find(({ change }) => change?.key === key)?.attempts ?? 0;
    if (sends(stored) <= sends(run.progress)) continue;
    logger.error(
      { account: run.account, run: run.id, resource: name, key },
      'Two workers sent this create, and one reply was lost. Check for two objects with this key.',
    );
  }
}
