// A dry run's moves, as a person reads them.
import type { Stage } from '../journal/events.js';
import type { StepProgress } from '../journal/progress.js';
import { askedOf, isCurrent, isPresent, stateOf } from '../records/record.js';
import { fieldChanges, type FieldChange } from '../values.js';
import { undoMethodOf, whyUndeletable, type Binding } from '../wiring/binding.js';
import { applyMove } from './apply-move.js';
import { consequencesOf, inOneText } from './consequences.js';
import { bindingOf, type RunContext } from './context.js';
import { createOf, needsDeferred } from './converge.js';
import { driftOf, remarkOn } from './drift.js';
import { DryRun } from './dry-run.js';
import type { Move, MoveOf, Seen } from './move.js';
import type { StagePlan } from './stage-plan.js';
import { Awaited, Unknown } from './unknown.js';

export interface PlanStep {
  name: string;
  resource: string;
  stage: Stage;
  /** `release`: stop using it, without deleting it unless it is shared and this is its last account. */
  action:
    | 'create'
    | 'replace'
    | 'update'
    | 'reuse'
    | 'adopt'
    | 'run'
    | 'delete'
    | 'release'
    | 'leave'
    | 'suspend'
    | 'resume';
  /** With secrets masked. What depends on a reply reads "(known later)". */
  changes: FieldChange[];
  /** Why it could not be undone. */
  irreversible?: string;
  /** Whether it happens depends on a reply that has yet to come. */
  conditional?: boolean;
}

export interface RollbackStep extends Omit<PlanStep, 'action'> {
  /** `compensate`: the plugin undoes the step in its own way, and may keep the object. */
  action: PlanStep['action'] | 'compensate';
}

type Told = Pick<RollbackStep, 'action' | 'irreversible'> & {
  changes?: FieldChange[];
  name?: string;
};

interface Telling {
  context: RunContext;
  step: StepProgress;
  binding: Binding;
  conditional: boolean;
  warn(warning: string): void;
}

/** The steps of a run that begins with `first`, or else the rest of the context's run. */
export function planOf(context: RunContext, first?: StagePlan, seen?: Seen) {
  const steps: RollbackStep[] = [];
  const warnings = new Set<string>();
  const warn = (warning: string) => warnings.add(warning);
  function observe(step: StepProgress, move: Move, conditional: boolean): void {
    const told = tell(
      { context, step, binding: bindingOf(context, step), conditional, warn },
      move,
    );
    if (!told) return;
    const changes = (told.changes ?? []).map(({ field, from, to }) => ({
      field,
      from,
      to: to instanceof Unknown ? to.shown : to,
    }));
    const { stage, plan } = step;
    steps.push({
      name: plan.name,
      resource: plan.resource,
      stage,
      ...told,
      changes,
      ...(conditional && { conditional }),
    });
  }
  new DryRun(context, observe, seen).play(first);
  return { steps, warnings: [...warnings] };
}

/** What a rollback of the context's run would do. Whether a call in flight takes effect is unknown. */
export function planOfCancelling(context: RunContext) {
  const { progress, records } = context;
  for (const step of [...progress.open].filter(({ status }) => status === 'running')) {
    const { index, name, plan, change } = step;
    const event = { type: 'sleeping', why: 'retry', until: 0, unknown: true } as const;
    progress.apply({ ...event, at: 0, step: index, name, resource: plan.resource });
    if (change?.verb !== 'create') continue;
    const move = createOf({ context, step, binding: bindingOf(context, step) }, change);
    records.apply(applyMove(records, move, { is: 'unknown', sentAt: 0, at: 0 }));
  }
  progress.apply({ type: 'failing', at: 0, problem: { code: 'cancelled', message: 'Cancelled.' } });
  return planOf(context);
}

function tell(telling: Telling, move: Move): Told | undefined {
  const { step, binding, conditional, warn } = telling;
  const { resource, task } = step.plan;
  switch (move.do) {
    case 'skip':
      if (move.why === 'deferred' && binding.kind === 'resource' && !needsDeferred(step)) {
        const when = conditional
          ? 'may be replaced, depending on replies yet to come. If so it is'
          : 'is';
        warn(
          `${resource} ${when} deleted before its replacement is made. If that then fails, it cannot be brought back.`,
        );
      }
      if (move.why === 'unsupported' && (task === 'suspend' || task === 'resume')) {
        warn(`${resource} cannot be suspended. ${move.note}`);
      }
      return undefined;
    case 'wait':
      warn(`${resource} waits for the signal "${move.waitFor.signal}".`);
      return undefined;
    case 'create':
      return tellCreate(telling, move);
    case 'adopt':
      return { action: 'adopt', changes: fieldChanges({}, move.record.input) };
    case 'update':
    case 'relink':
      return tellUpdate(telling, move);
    case 'suspend':
    case 'resume':
      return { action: move.do };
    case 'restore':
      if (move.lasts) warn(`${resource}: ${move.lasts}`);
      if (!move.undo)
        return move.lasts || !isCurrent(move.before) ? { action: 'leave' } : undefined;
      return {
        action: move.undo.method,
        changes:
          move.undo.method === 'update' ? fieldChanges(move.undo.previous, move.undo.input) : [],
      };
    case 'delete':
      return tellDelete(telling, move);
    case 'leave':
      warn(`${resource} stays at the service. ${move.reason}`);
      return { action: 'leave' };
    case 'forget':
      if (move.leftBehind) warn(`${resource} stays at the service. ${move.leftBehind}`);
      return binding.kind === 'resource' && isPresent(move.record)
        ? { action: 'release' }
        : undefined;
    default:
      return undefined;
  }
}

function tellCreate(
  { context, binding, conditional, warn }: Telling,
  { record, change }: MoveOf<'create'>,
): Told {
  const old = context.records.get(change.replaces);
  const replaced = old?.presence.is === 'missing' ? undefined : old;
  const action = binding.kind === 'action' ? 'run' : replaced ? 'replace' : 'create';
  if (conditional && action === 'replace')
    warn(`${record.name} may be replaced, depending on replies yet to come.`);
  const irreversible =
    inOneText(consequencesOf(binding, change.input).irreversible) ??
    (binding.host.retain ? 'It is retained.' : whyUndeletable(binding, undoMethodOf(binding)));
  return { action, changes: fieldChanges(replaced?.input ?? {}, change.input), irreversible };
}

function tellUpdate({ binding }: Telling, move: MoveOf<'update' | 'relink'>): Told | undefined {
  const { record, change } = move;
  const before = { input: askedOf(record), state: stateOf(record) };
  const asked = move.do === 'update' ? fieldChanges(before.input, change.input) : [];
  if (asked.length === 0 && !isCurrent(record)) return { action: 'reuse' };
  if (move.do === 'relink') return undefined;
  const drift = change.state === undefined ? [] : driftOf(binding, change.state, before.state);
  const changes = [
    ...asked,
    ...drift.filter(({ field }) => !asked.some((each) => each.field === field)),
  ];
  const irreversible = inOneText(consequencesOf(binding, change.input, before).irreversible);
  return { name: binding.steps.update, action: 'update', changes, irreversible };
}

function tellDelete({ binding, warn }: Telling, { record, method }: MoveOf<'delete'>): Told {
  if (method === 'compensate' || binding.kind === 'action') return { action: 'compensate' };
  const state: unknown = stateOf(record);
  const warning =
    state instanceof Awaited ? undefined : remarkOn(binding, 'deletionWarning', state);
  if (warning) warn(`${record.name}: ${warning}`);
  return record.sharing
    ? { action: 'release', irreversible: 'It is deleted if no other account uses it.' }
    : { action: 'delete', irreversible: 'A deleted object cannot be brought back.' };
}
