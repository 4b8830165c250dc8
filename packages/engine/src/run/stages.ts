import { ProvisioError } from '@provisio/core';
import { encode } from '@provisio/store/internal';
import type { RestingStatus } from '../journal/events.js';
import { isCurrent } from '../journal/holdings.js';
import { isLive } from '../plan/first-stage.js';
import { planTriggers } from '../plan/follow-up.js';
import { planNextStage } from '../plan/next-stage.js';
import type { StagePlan } from '../plan/stage-plan.js';
import { providerOf } from '../wiring/binding.js';
import { bindingName } from '../wiring/wiring.js';
import type { Extras } from './batch.js';
import type { HeldRun } from './held-run.js';

export function beginStage(run: HeldRun, { stage, steps, puts }: StagePlan): void {
  run.note({ type: 'stage', stage, steps }, { puts });
}

function extend(run: HeldRun, extras: Extras): void {
  const { batch } = run.writer;
  if (extras.status) run.writer.isLeaving = true;
  const accountChange = extras.accountChange && {
    ...batch.extras?.accountChange,
    ...extras.accountChange,
  };
  batch.extras = {
    ...batch.extras,
    ...extras,
    accountChange: accountChange ?? batch.extras?.accountChange,
  };
}

/** Begins the next stage. False when there is none. */
export async function advanceStage(run: HeldRun, accountStatus: string): Promise<boolean> {
  const { progress, context, request, services } = run;
  const { began, failure } = progress;
  if (!began) return false;
  context.failure = failure ?? progress.steps.find(({ status }) => status === 'failed')?.problem;
  const next = await services.wiring.use(
    () => planNextStage(context, request, progress) ?? triggersOf(run),
  );

  const isPointOfNoReturn = progress.stages.length === 1 && !failure;
  if (isPointOfNoReturn && request.operation !== 'reconcile') {
    const status = statusAfterSuccess(run, accountStatus);
    const wanted = encode(status === 'deleted' ? { targets: [] } : began.wanted);
    const forget = status === 'deleted' ? 'all' : undefined;
    extend(run, { accountChange: { status, input: run.vault.seal(began.input), wanted }, forget });
  }
  if (next) beginStage(run, next);
  return next !== undefined;
}

function triggersOf(run: HeldRun): StagePlan | undefined {
  try {
    return planTriggers(run.context, run.progress);
  } catch (error) {
    // The run's own work is over, and a trigger that cannot be planned must not keep it from ending.
    if (!(error instanceof ProvisioError)) throw error;
    const fields = { account: run.account, run: run.id, error: run.vault.redact(error.message) };
    run.services.logger.error(fields, "The run's triggers were left out.");
    return undefined;
  }
}

function statusAfterSuccess({ request, context }: HeldRun, before: string): string {
  if (request.operation === 'suspend') return 'suspended';
  if (request.operation === 'resume') return 'active';
  const isEmptied = request.operation === 'delete' && !context.objects.all.some(isCurrent);
  if (isEmptied && (request.target === undefined || !isLive(before))) return 'deleted';
  return isLive(before) ? before : 'active';
}

/** Adds the run's end to its last commit. */
export function finish(run: HeldRun, status: RestingStatus, accountStatus: string): void {
  const { progress } = run;
  const spent = progress.stage === 'triggers' ? run.context.objects.all : [];
  const drops = spent.filter(({ kind, details }) => kind === 'action' && details.triggered);
  run.note({ type: 'rested', status }, { drops });
  extend(run, { status, finished: true });
  if (status === 'superseded') handOver(run);
  if (accountStatus === 'provisioning' && progress.failure) {
    extend(run, { accountChange: { status: 'rolled-back' } });
  }
  // A later attempt waits afresh for the signals that this one used in vain.
  const inVain = progress
    .stepsOf('apply')
    .filter((step) => progress.failure || step.status === 'failed');
  const used = inVain.flatMap(({ plan }) => signalOf(run, plan.resource) ?? []);
  if (used.length > 0) extend(run, { forget: used });
}

/** Leaves what is unfinished to the delete that takes over, and keeps no other account waiting. */
function handOver(run: HeldRun): void {
  const { progress, context, request } = run;
  for (const object of context.objects.all) {
    if (object.retired) continue;
    const isUnmade = object.status === 'uncertain' || object.status === 'creating';
    if (isUnmade) run.amend({ puts: [{ ...object, retired: true }] });
    else if (object.held) run.amend({ puts: [{ ...object, held: undefined }] });
  }
  if (request.operation === 'delete')
    extend(run, { accountChange: { wanted: encode(progress.began?.wanted) } });
}

function signalOf({ services, context }: HeldRun, resource: string): string | undefined {
  if (context.objects.current(resource)) return undefined;
  const bindings = services.wiring.loaded.get(providerOf(resource))?.bindings;
  return bindings?.get(bindingName(resource))?.waitFor?.signal;
}

/** Adds to the last commit that the run goes back to the database. */
export function park(
  run: HeldRun,
  status: 'running' | RestingStatus,
  wakeAt: number | undefined,
): void {
  if (status !== 'running') run.note({ type: 'rested', status });
  extend(run, { status, wakeAt });
}
