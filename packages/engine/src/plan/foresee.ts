// Works out what steps would do, without doing it: for dry runs, and to refuse bad input up front.
import { ProvisioError } from '@provisio/core';
import type { PlannedStep } from '../journal/events.js';
import { Holdings, type HeldObject } from '../journal/holdings.js';
import { bindingName } from '../wiring/wiring.js';
import type { PlanningContext } from './context.js';
import { blankObject, decide, edgesOf, type Decision } from './decide.js';
import { foreseeInput, sharedKeyOf } from './inputs.js';
import { UNKNOWN } from './unknown-value.js';
import { fieldChanges, isRecord } from './values.js';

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

  const input = foreseeInput(context, binding, name, objects.statesOf(needs));
  const desired = { name, input, needs, sharedKey: sharedKeyOf(context, binding, name) };
  const decision = decide(binding, desired, objects);
  if (decision.do === 'create') {
    if (decision.replaces) objects.put({ ...decision.replaces, retired: true });
    const object = blankObject(binding, `foreseen:${name}`, desired);
    object.status = 'active';
    object.state = UNKNOWN;
    objects.put(object);
  } else if (decision.do !== 'nothing') {
    const { object } = decision;
    const status = object.status === 'left-behind' ? 'active' : object.status;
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

export function onACopy(context: PlanningContext): PlanningContext {
  return { ...context, objects: new Holdings(context.objects.all) };
}

/** Throws if any of these steps has an input that is bound to be wrong. */
export function checkSteps(context: PlanningContext, steps: readonly PlannedStep[]): void {
  const copy = onACopy(context);
  for (const step of steps) if (step.key === undefined) foreseeStep(copy, step);
}

/** The objects that these steps will replace. */
export function foreseeReplaced(
  context: PlanningContext,
  steps: readonly PlannedStep[],
): HeldObject[] {
  const copy = onACopy(context);
  return steps.flatMap((step) => {
    try {
      const { decision } = foreseeStep(copy, step);
      return (decision.do === 'create' && decision.replaces) || [];
    } catch (error) {
      // Its object stays, and the step will meet the same fault and report it.
      if (error instanceof ProvisioError) return [];
      throw error;
    }
  });
}
