import { ProvisioError } from '@provisio/core';
import { encode, postToRun, type AccountRow } from '@provisio/store/internal';
import { eventsIn } from '../api/run-view.js';
import type { JournalEvent } from '../journal/events.js';
import { Progress } from '../journal/progress.js';
import { upgrade } from '../journal/stored-objects.js';
import type { StoredAccount } from '../plan/context.js';
import { inputAfter, planFirstStage } from '../plan/first-stage.js';
import { checkSteps } from '../plan/foresee.js';
import { codeOf, messageOf } from '../problem.js';
import { markInterrupted } from '../steps/perform.js';
import { providerOf } from '../wiring/binding.js';
import { persist } from '../worker/persist.js';
import type { HeldRun } from './held-run.js';
import { beginStage } from './stages.js';
import { newAccount, openAccount, planningContext, upgradeObjects } from './stored-account.js';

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
export async function openRun(run: HeldRun): Promise<string> {
  const { services, claim, vault, writer } = run;
  const load = () => services.store.loadClaimed(run.id, run.account);
  const [stored, row] = claim.isFresh
    ? []
    : await persist(load, () => !writer.isLost && !run.isStopping);
  writer.sequence = stored?.journal?.length ?? 0;
  run.progress = new Progress(eventsIn(stored?.journal));
  writer.read = run.progress.received.length;

  try {
    if (claim.sealed) run.request = vault.open(claim.sealed);
    const account = row ? openAccount(row, vault) : newAccount();
    if (run.progress.began)
      await resume(
        run,
        account,
        eventsIn(stored?.journal, (each) => vault.open(each)),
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
      problem: { code: codeOf(error), message: vault.redact(messageOf(error)) },
    });
  }
  return run.progress.began?.accountStatus ?? row?.status ?? 'provisioning';
}

/** A run whose resource has left the config would otherwise keep a delete waiting for good. */
async function stopForDeletion(
  run: HeldRun,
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

async function prepareObjects(
  run: HeldRun,
  { objects }: StoredAccount,
  more: string[] = [],
): Promise<void> {
  const { wiring, triggers } = run.services;
  // Runs ahead of this one may have made objects that its submitter never saw.
  const { operation } = run.request;
  const isPartial = operation === 'create' || operation === 'adopt' || operation === 'reconcile';
  const held = isPartial ? [] : objects.all.map(({ provider }) => provider);
  const providers = [...new Set([...run.claim.providers, ...held, ...more])];
  for (const name of providers) if (!wiring.loaded.has(name)) await wiring.load(name);
  if (triggers.hasUndeclared)
    await persist(
      () => triggers.declare(),
      () => !run.writer.isLost,
    );
  upgradeObjects(wiring, objects, providers);
}

async function begin(run: HeldRun, account: StoredAccount): Promise<void> {
  const { services, request, claim } = run;
  const { edits } = services.triggers;
  await prepareObjects(run, account);
  const input = inputAfter(request, account, run.account);
  const context = planningContext(services, run.account, { ...account, input }, edits, request);
  const plan = await services.wiring.use(() => {
    const planned = planFirstStage(context, request);
    // The account may have changed since the request was checked.
    if (!claim.isFresh) checkSteps(context, planned.steps);
    return planned;
  });
  run.context = context;
  const { wanted } = plan;
  const hasEdits = Object.keys(edits).length > 0;
  run.note({
    type: 'began',
    input,
    wanted,
    edits: hasEdits ? edits : undefined,
    accountStatus: account.status,
  });
  beginStage(run, plan);
}

async function resume(run: HeldRun, account: StoredAccount, events: JournalEvent[]): Promise<void> {
  const progress = new Progress(events);
  const { input, wanted, edits = {} } = progress.began ?? {};
  await prepareObjects(
    run,
    account,
    progress.steps.map(({ name }) => providerOf(name)),
  );
  run.context = planningContext(run.services, run.account, { ...account, input, wanted }, edits);
  run.context.failure = progress.failure;
  const isEnding = run.isAskedToEnd || (progress.failure && progress.stage === 'apply');

  for (const step of progress.steps) {
    const { change } = step;
    const isOpen = step.stage === progress.stage && step.endedAt === undefined;
    const isAhead = isOpen && (!isEnding || change !== undefined);
    if (!isAhead && !account.objects.get(change?.key)) continue;
    // Throws now, before any call, if this worker's config lacks a step that the run has planned.
    const binding = run.bindingOf(step);
    if (!change) continue;
    step.change = {
      ...upgrade(change, binding),
      before: change.before && upgrade(change.before, binding),
    };
  }
  run.progress = progress;
  for (const step of progress.open) if (step.status === 'running') markInterrupted(run, step);
}
