import type { DependencyOptions, Unchecked, z } from '@provisio/core';
import type { DefinitionOf, EntryOf, Host, LocalNamesOf, ProviderOf, SchemaOf } from './host.js';
import type { Get, IsUnknown, KeysOf, NoFields } from './operators.js';

type TargetOf<Need> = Need extends { resource: infer Target } ? Target : Need;
type Qualified<Provider extends string, Target> = Target extends `${string}.${string}`
  ? Target
  : `${Provider}.${Target & string}`;

/** What could stand in place of `Target`. */
type TargetsLike<Known extends Host, Own extends string, Target> = string extends Target
  ? string
  : Target extends `${infer Provider}.${string}`
    ? `${Provider}.${LocalNamesOf<Known, Provider>}`
    : LocalNamesOf<Known, Own>;

type CheckedNeed<Targets, Need> =
  | Targets
  | (Omit<DependencyOptions, 'resource'> & { resource: Targets } & NoFields<
        Exclude<KeysOf<Extract<Need, object>>, keyof DependencyOptions>
      >);

export type CheckedNeeds<Known extends Host, Own extends string, Needs> = {
  needs?: {
    [Alias in keyof Needs]: CheckedNeed<
      TargetsLike<Known, Own, TargetOf<Needs[Alias]>>,
      Needs[Alias]
    >;
  };
};

/** With `each`, a dependency may be one state or a map of them. */
type MayHaveEach<Known extends Host, Name> = Name extends Known['names']
  ? IsUnknown<EntryOf<Known, Name>> extends true
    ? Known['usesEach']
    : 'each' extends keyof EntryOf<Known, Name>
      ? true
      : false
  : false;

type StateOf<Known extends Host, Name> =
  MayHaveEach<Known, Name> extends true
    ? Unchecked
    : SchemaOf<Known, Name, 'state'> extends z.ZodType<infer State>
      ? State
      : Unchecked;

type StatesOf<Known extends Host, Own extends string, Needs> = {
  [Alias in keyof Needs]:
    | StateOf<Known, Qualified<Own, TargetOf<Needs[Alias]>>>
    | (Needs[Alias] extends { optional: true } ? undefined : never);
};

export type NeedsOf<Known extends Host, Name> = string extends Name
  ? Record<string, Unchecked>
  : StatesOf<
      Known,
      ProviderOf<Name>,
      Overridden<DeclaredNeeds<Known, Name>, AddedNeeds<Known, Name>>
    >;

type AddedNeeds<Known extends Host, Name> = NonNullable<Get<EntryOf<Known, Name>, 'needs'>>;

type DeclaredNeeds<Known extends Host, Name> =
  IsUnknown<Get<DefinitionOf<Known, Name>, 'needs'>> extends true
    ? Record<string, string>
    : SchemaOf<Known, Name, 'needs'>;

type Overridden<Declared, Added> = string extends keyof Declared
  ? Declared & Added
  : Omit<Declared, keyof Added> & Added;
