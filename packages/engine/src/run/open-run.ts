import { ProvisioError } from '@provisio/core';
import { encode, postToRun, type AccountRow } from '@provisio/store/internal';
import { Attempt } from '../execute/attempt.js';
import { markInterrupted } from '../execute/lost-reply.js';
import { Progress } from '../journal/progress.js';
import { eventsIn } from '../journal/run-view.js';
import { bindingOf, type RunContext } from '../model/context.js';
import { DryRun } from '../model/dry-run.js';
import { mapsInput, planFirstStage } from '../model/first-stage.js';
import { codeOf } from '../problem.js';
import { upgrade, upgradeStored } from '../records/upgrade.js';
import { retryWhileTransient } from '../transient.js';
import { providerOf } from '../wiring/address.js';
import type { ActiveRun } from './active-run.js';
import { beginStage } from './stages.js';
import { contextOf, inputAfter, openAccount, scratchCopyOf } from './stored-account.js';
import { upgradeRecords, type StoredAccount } from './stored-account.js';

/** Faults of this worker's rather than of the request's: another worker may do better. */
const OF_THE_WORKER = new Set([
  'encryption-key',
  'newer-data',
  'plugin-missing',
  'invalid-plugin',
  'invalid-config',
]);

/**
 * Reads a claimed run into memory, and plans it if it has not begun. Resolves with the account's
 * status. Throws if this worker cannot carry the run on, having changed nothing.
 */
export async function openRun(run: ActiveRun): Promise<string> {
  const { services, claim, vault, writer } = run;
  const load = () => services.store.loadClaimed(run.id, run.account);
  const [stored, row] = claim.isFresh
    ? []
    : await retryWhileTransient(load, () => !writer.isLost && !run.isStopping);
  writer.sequence = stored?.journal?.length ?? 0;
  run.progress = new Progress(eventsIn(stored?.journal));
  writer.read = run.progress.received.length;

  try {
    if (claim.sealed) run.request = vault.open(claim.sealed);
    const account = openAccount(row, vault);
    run.records = account.records;
    run.hadShared = account.records.all.some(({ sharing }) => sharing);
    if (run.progress.began)
      await resume(
        run,
        account,
        new Progress(eventsIn(stored?.journal, (each) => vault.open(each))),
      );
    else await begin(run, account);
  } catch (error) {
    const mayFitAnother = claim.sealed !== undefined && OF_THE_WORKER.has(codeOf(error));
    const isRefused = !mayFitAnother && error instanceof ProvisioError;
    if (run.progress.began || !(isRefused || run.isAskedToEnd)) {
      await stopForDeletion(run, row, error);
      throw error;
    }
    run.note({
      type: 'failing',
      problem: vault.problemOf(error),
    });
  }
  return run.progress.began?.accountStatus ?? row?.status ?? 'provisioning';
}

/** A run whose resource has left the config would otherwise keep a delete waiting for good. */
async function stopForDeletion(
  run: ActiveRun,
  row: AccountRow | undefined,
  error: unknown,
): Promise<void> {
  const deletion = row?.open?.find(
    ({ id, operation }) => id !== run.id && operation === 'delete',
  )?.id;
  if (!deletion || run.isAskedToEnd || codeOf(error) !== 'unknown-name') return;
  await postToRun(
    run.services.store.general,
    run.id,
    ['running'],
    encode({ type: 'stop', deletion }),
  );
}

async function prepareRecords(
  run: ActiveRun,
  { records }: StoredAccount,
  more: string[] = [],
): Promise<void> {
  const { wiring, triggers } = run.services;
  // Runs ahead of this one may have made objects that its submitter never saw.
  const { operation } = run.request;
  const isPartial = operation === 'create' || operation === 'adopt' || operation === 'reconcile';
  const held = isPartial ? [] : records.all.map(({ provider }) => provider);
  const providers = [...new Set([...run.claim.providers, ...held, ...more])];
  for (const name of providers) if (!wiring.loaded.has(name)) await wiring.load(name);
  if (triggers.hasUndeclared)
    await retryWhileTransient(
      () => triggers.declare(),
      () => !run.writer.isLost,
    );
  upgradeRecords(wiring, records, providers);
}

async function begin(run: ActiveRun, account: StoredAccount): Promise<void> {
  const { services, request, claim, progress } = run;
  await prepareRecords(run, account);
  const input = inputAfter(request, account, run.account);
  const context = contextOf(services, run.account, request, { ...account, input }, progress);
  const plan = await services.wiring.use(() => {
    const planned = planFirstStage(context);
    // The account may have changed since the request was checked.
    if (!claim.isFresh && mapsInput(request)) new DryRun(scratchCopyOf(context)).check(planned);
    return planned;
  });
  run.context = context;
  const edits = Object.keys(context.edits).length > 0 ? context.edits : undefined;
  run.note({ type: 'began', input, wanted: plan.wanted, edits, accountStatus: account.status });
  beginStage(run, plan);
}

async function resume(run: ActiveRun, account: StoredAccount, progress: Progress): Promise<void> {
  await prepareRecords(
    run,
    account,
    progress.steps.map(({ name }) => providerOf(name)),
  );
  run.context = contextOf(run.services, run.account, run.request, account, progress);
  upgradeSteps(run.context, run.isAskedToEnd);
  run.progress = progress;
  for (const step of progress.open)
    if (step.status === 'running') markInterrupted(new Attempt(run, step));
}

/** Upgrades the journal's changes. Throws if this config lacks a step that the run has yet to take. */
export function upgradeSteps(context: RunContext, isAskedToEnd: boolean): void {
  const { progress, records } = context;
  const isEnding = isAskedToEnd || (progress.failure && progress.stage === 'apply');
  for (const step of progress.steps) {
    const { change } = step;
    const isOpen = step.stage === progress.stage && step.endedAt === undefined;
    const isAhead = isOpen && (!isEnding || change !== undefined);
    if (!isAhead && !records.get(change?.key)) continue;
    const binding = bindingOf(context, step);
    if (!change) continue;
    step.change = {
      ...upgrade(change, binding),
      before: change.before && upgradeStored(change.before, binding),
    };
  }
}
