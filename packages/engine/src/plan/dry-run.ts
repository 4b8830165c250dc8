import type { JournalEvent, PlannedStep, SkipReason, Stage } from '../journal/events.js';
import type { HeldObject } from '../journal/holdings.js';
import { needsDeferred, Progress, type StepProgress } from '../journal/progress.js';
import type { Request } from '../journal/request.js';
import { compensationOf, whyUndeletable, type Binding } from '../wiring/binding.js';
import { bindingName } from '../wiring/wiring.js';
import { consequencesOf, inOneText } from './consequences.js';
import type { PlanningContext } from './context.js';
import { askedOf } from './decide.js';
import { planTriggers } from './follow-up.js';
import { foreseeStep } from './foresee.js';
import { planNextStage } from './next-stage.js';
import { disposalOf } from './removal.js';
import type { StagePlan } from './stage-plan.js';
import { whyNotSuspendable } from './suspension.js';
import { spellUnknown } from './unknown-value.js';
import { fieldChanges, type FieldChange } from './values.js';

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
}

/** Goes through a run's stages as a worker would, guessing each step's outcome. No I/O. */
export class DryRun {
  private readonly progress = new Progress();
  private readonly steps: PlanStep[] = [];
  private readonly warnings: string[] = [];

  constructor(
    private readonly context: PlanningContext,
    private readonly request: Request,
    /** For a repair: how objects differ from our copies, by name. */
    private readonly drift: ReadonlyMap<string, FieldChange[]>,
  ) {}

  plan(first: StagePlan, accountStatus: string): { steps: PlanStep[]; warnings: string[] } {
    const { context, request, progress } = this;
    progress.apply({
      type: 'began',
      at: 0,
      input: undefined,
      wanted: context.wanted,
      accountStatus,
    });
    for (let next: StagePlan | undefined = first; next;) {
      const { stage, steps, puts = [] } = next;
      for (const object of puts) context.objects.put(object);
      progress.apply({ type: 'stage', at: 0, stage, steps });
      for (const step of progress.steps.slice(progress.steps.length - steps.length))
        this.guess(step);
      next = planNextStage(context, request, progress) ?? planTriggers(context, progress);
    }
    return { steps: this.steps, warnings: this.warnings };
  }

  private guess(step: StepProgress): void {
    const { plan, stage } = step;
    const object = this.context.objects.get(plan.key);
    const { wiring } = this.context;
    const binding = object ? wiring.bindingOf(object) : wiring.binding(bindingName(plan.resource));
    const guessed = !object
      ? this.guessMaking(step, binding)
      : plan.task === 'remove'
        ? this.guessRemoval(object, binding)
        : this.guessSuspension(plan, object, binding);

    const base = { at: 0, step: step.index, name: plan.name, resource: plan.resource };
    if (typeof guessed === 'string')
      return this.progress.apply({ ...base, type: 'skipped', why: guessed });
    const name = guessed.action === 'update' ? binding.steps.update : plan.name;
    const verb = object || guessed.action === 'update' ? 'update' : 'create';
    const events: JournalEvent[] = [
      { ...base, name, type: 'intent', change: { verb, key: '' } },
      { ...base, name, type: 'done' },
    ];
    for (const event of events) this.progress.apply(event);
    const changes = spellUnknown(guessed.changes ?? []) as FieldChange[];
    this.steps.push({ name, resource: plan.resource, stage, ...guessed, changes });
  }

  private guessMaking(step: StepProgress, binding: Binding): Guess {
    const { plan } = step;
    const { objects } = this.context;
    if (needsDeferred(step)) return 'deferred';
    if (plan.task === 'trigger' && binding.kind === 'action') return { action: 'run' };

    const before = objects.current(plan.resource);
    const { decision, input } = foreseeStep(this.context, plan);
    const drift = this.drift.get(plan.resource);
    if (decision.do === 'create') {
      if (decision.deleteFirst && step.stage === 'apply' && before) {
        objects.drop(objects.current(plan.resource) as HeldObject);
        objects.put(before);
        if (binding.kind === 'action') return 'deferred';
        this.warnings.push(
          `${plan.resource} is deleted before its replacement is made. If that then fails, it cannot be brought back.`,
        );
        return 'deferred';
      }
      if (binding.waitFor)
        this.warnings.push(`${plan.resource} waits for the signal "${binding.waitFor.signal}".`);
      const replaced = before?.status === 'missing' ? undefined : before;
      const action =
        plan.task === 'adopt'
          ? 'adopt'
          : binding.kind === 'action'
            ? 'run'
            : replaced
              ? 'replace'
              : 'create';
      const irreversible =
        inOneText(consequencesOf(binding, input).irreversible) ??
        (binding.host.retain
          ? 'It is retained.'
          : whyUndeletable(binding, compensationOf(binding)));
      return {
        action,
        changes: fieldChanges(replaced?.input ?? {}, input),
        irreversible: action === 'adopt' ? undefined : irreversible,
      };
    }
    if (decision.do === 'update') {
      const asked = { input: askedOf(decision.object), state: decision.object.state };
      const changes = fieldChanges(asked.input, input);
      if (changes.length === 0 && decision.object.details.compensated) return { action: 'reuse' };
      const irreversible = inOneText(consequencesOf(binding, input, asked).irreversible);
      return { action: 'update', changes, irreversible };
    }
    if (drift && binding.resource.update) {
      return {
        action: 'update',
        changes: drift.map(({ field, from, to }) => ({ field, from: to, to: from })),
      };
    }
    return decision.do === 'record' && decision.object.status === 'left-behind'
      ? { action: 'reuse' }
      : 'unchanged';
  }

  private guessRemoval(object: HeldObject, binding: Binding): Guess {
    this.context.objects.drop(object);
    const disposal = disposalOf(object, binding, this.context.objects);
    if (disposal.do !== 'delete') {
      if (disposal.leftBehind)
        this.warnings.push(`${object.name} stays at the service. ${disposal.leftBehind}`);
      if (disposal.do === 'leave') return { action: 'leave' };
      return binding.kind === 'action' || object.status === 'missing'
        ? 'unchanged'
        : { action: 'release' };
    }
    const warning = object.state && binding.resource.deletionWarning?.(object.state);
    if (warning) this.warnings.push(`${object.name}: ${warning}`);
    if (object.sharedKey === undefined)
      return { action: 'delete', irreversible: 'A deleted object cannot be brought back.' };
    return { action: 'release', irreversible: 'It is deleted if no other account uses it.' };
  }

  private guessSuspension({ task }: PlannedStep, object: HeldObject, binding: Binding): Guess {
    const obstacle = whyNotSuspendable(object, binding);
    if (!obstacle) return { action: task === 'suspend' ? 'suspend' : 'resume' };
    this.warnings.push(`${object.name} cannot be suspended. ${obstacle}`);
    return 'unsupported';
  }
}

type Guess = SkipReason | (Pick<PlanStep, 'action' | 'irreversible'> & { changes?: FieldChange[] });
