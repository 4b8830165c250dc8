import type { Triggers, Verb } from '@provisio/core';
import type { DefinitionOf, Host, LocalNamesOf } from './host.js';
import type { Get, IsUnknown } from './operators.js';

type StepOf<Definition, Local extends string, Verbs> = Definition extends { run: unknown }
  ? Local
  : | `${Verbs & string}-${Local}`
    | (Get<NonNullable<Get<Definition, 'stepNames'>>, Verbs, never> & string);

type StepsOf<Known extends Host, Provider extends string, Verbs> = {
  [Local in LocalNamesOf<Known, Provider>]: IsUnknown<
    DefinitionOf<Known, `${Provider}.${Local}`>
  > extends true
    ? string
    : StepOf<DefinitionOf<Known, `${Provider}.${Local}`>, Local, Verbs>;
}[LocalNamesOf<Known, Provider>];

type CheckedStep<
  Known extends Host,
  Step extends string,
  Verbs,
> = Step extends `${infer Provider}::${infer Local}`
  ? Local extends StepsOf<Known, Provider, Verbs>
    ? Step
    : NoInfer<`${Provider}::${StepsOf<Known, Provider, Verbs>}`>
  : Step;

/** Only a create step or an action can be triggered. */
export type CheckedTriggers<Known extends Host, Step extends string, Triggered extends string> =
  Step extends CheckedStep<Known, Step, Verb>
    ? Triggers<CheckedStep<Known, Triggered, 'create'>>
    : { expected: CheckedStep<Known, Step, Verb> };
