// Works out what steps would do, without doing it: for dry runs, and to refuse bad input up front.
import { ProvisioError } from '@provisio/core';
import type { PlannedStep } from '../journal/events.js';
import { Holdings, statusInUse, type HeldObject } from '../journal/holdings.js';
import { bindingName } from '../wiring/wiring.js';
import type { PlanningContext } from './context.js';
import { blankObject, decide, declaredEdges, edgesOf, type Decision } from './decide.js';
import { contextFor, hasNothingToFollow } from './followers.js';
import { foreseeInput, sharedKeyOf } from './inputs.js';
import { UNKNOWN } from './unknown-value.js';
import { fieldChanges, fieldOf, isRecord, isSame } from './values.js';

export interface Foreseen {
  decision: Decision;
  input?: unknown;
}

/** Decides one step that makes or changes an object, and applies the guess to `context.objects`. */
export function foreseeStep(context: PlanningContext, plan: PlannedStep): Foreseen {
  const { wiring, objects } = context;
  const name = plan.resource;
  const binding = wiring.binding(bindingName(name));
  const needs = edgesOf(plan, objects);
  const converges = plan.task === 'converge' || plan.task === 'repair';
  const current = objects.current(name);
  if ('lacks' in needs || (!converges && current && current.status !== 'missing')) {
    return { decision: { do: 'nothing' } };
  }
  if (hasNothingToFollow(context, plan, needs)) return { decision: { do: 'nothing' } };

  const input = foreseeInput(contextFor(context, plan), binding, name, objects.statesOf(needs));
  const desired = { name, input, needs, sharedKey: sharedKeyOf(context, binding, name) };
  const decision = decide(binding, desired, objects);
  const replaced = decision.do === 'nothing' ? undefined : decision.replaces;
  if (replaced) objects.put({ ...replaced, retired: true });
  if (decision.do === 'create') {
    const object = blankObject(binding, `foreseen:${name}`, desired);
    object.status = 'active';
    object.state = replaced ? guessSuccessor(replaced, input) : UNKNOWN;
    objects.put(object);
  } else if (decision.do !== 'nothing') {
    const { object } = decision;
    const status = statusInUse(object);
    const state = decision.do === 'update' ? guessState(object, input) : object.state;
    objects.put({ ...object, status, input, needs, state });
  }
  return { decision, input };
}

/** A field of the state that mirrors one of the input is taken to follow it. */
function guessState({ state, input: before }: HeldObject, input: unknown): unknown {
  if (!isRecord(state)) return state;
  const mirrored = fieldChanges(before, input).filter(({ field }) => Object.hasOwn(state, field));
  return { ...state, ...Object.fromEntries(mirrored.map(({ field, to }) => [field, to])) };
}

/** Of a replacement's state, only the fields that mirror its input can be known. */
function guessSuccessor({ state, input: before }: HeldObject, input: unknown): unknown {
  if (!isRecord(state) || !isRecord(input)) return UNKNOWN;
  const guess = (field: string) =>
    isSame(state[field], fieldOf(before, field)) ? fieldOf(input, field) : UNKNOWN;
  const fields = Object.keys({ ...input, ...state });
  return Object.fromEntries(
    fields.map((field) => [field, field in state ? guess(field) : UNKNOWN]),
  );
}

export function onACopy(context: PlanningContext): PlanningContext {
  return { ...context, objects: new Holdings(context.objects.all) };
}

/** Throws if any of these steps has an input that is bound to be wrong. */
export function checkSteps(context: PlanningContext, steps: readonly PlannedStep[]): void {
  const copy = onACopy(context);
  for (const step of steps) {
    if (step.key !== undefined) continue;
    try {
      foreseeStep(copy, step);
    } catch (error) {
      // An optional object that has failed before must not stand in the way of every later update.
      const isRetried = step.task !== 'ensure' && !copy.objects.current(step.resource);
      const { optional } = context.wiring.binding(bindingName(step.resource)).host;
      if (!(error instanceof ProvisioError && isRetried && optional)) throw error;
    }
  }
}

/** The objects that must go before these steps can run: those replaced, and what lives under them. */
export function foreseeReplaced(
  context: PlanningContext,
  steps: readonly PlannedStep[],
): HeldObject[] {
  const copy = onACopy(context);
  const replaced = new Map<string, HeldObject>();
  for (const step of steps) {
    const object = context.objects.current(step.resource);
    const edges = object ? declaredEdges(context.wiring.bindingOf(object), object.needs) : [];
    const isStranded = edges.some(({ key }) => replaced.has(key));
    if (object && isStranded && object.sharedKey === undefined) copy.objects.drop(object);
    try {
      const { decision } = foreseeStep(copy, step);
      if (object && (!copy.objects.get(object.key) || decision.do === 'create'))
        replaced.set(object.key, object);
    } catch (error) {
      // Its object stays, and the step will meet the same fault and report it.
      if (!(error instanceof ProvisioError)) throw error;
    }
  }
  return [...replaced.values()];
}
