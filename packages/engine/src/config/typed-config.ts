import type {
  DependencyOptions,
  InstalledPlugins,
  Plugin,
  Triggers,
  Unchecked,
  z,
} from '@provisio/core';
import type {
  AccountContext,
  MappingContext,
  ProviderConfig,
  ProvisioConfig,
  ResourceConfig,
} from './config.js';

/**
 * A `ProvisioConfig`, checked against the types of its plugins. Every parameter is inferred from the
 * config itself. Whatever the types cannot know stays loose, and is checked when the engine runs.
 */
export type TypedConfig<
  Plugins extends readonly Plugin[],
  Aliases,
  Input extends z.ZodType,
  Names extends string,
  Options extends string,
  Entries,
  Results,
  Steps extends string,
  Triggered extends string,
> = CheckedConfig<
  {
    providers: PluginsByProvider<Plugins, Aliases>;
    input: z.output<Input>;
    names: Names;
    entries: Entries;
    usesEach: 'each' extends Options ? true : false;
  },
  Results,
  Steps,
  Triggered
> & {
  // The compiler infers one parameter from each of these shapes.
  plugins?: Plugins;
  input?: Input;
  providers?: { [Name in keyof Aliases]: { plugin?: Aliases[Name] } };
  resources?: { [Name in Names]?: { [Option in Options]?: unknown } } & EntryShapes<Entries>;
};

/** An entry that holds nothing but functions is inferred as `unknown`. */
type EntryShapes<Entries> = {
  [Name in keyof Entries]: {
    [Option in keyof Entries[Name]]: Option extends 'type' | 'needs'
      ? InferredOnly<Entries[Name][Option]>
      : unknown;
  };
};

/** Infers `Value` and demands nothing, so that an error shows what was expected and not `never`. */
type InferredOnly<Value> = [Value] extends [never] ? Value : string | object | undefined;

/** What the config says of itself. */
interface Host {
  /** Plugins, by the name of their provider. */
  providers: unknown;
  input: unknown;
  /** The keys of `resources`. */
  names: string;
  entries: unknown;
  usesEach: boolean;
}

interface CheckedConfig<
  Known extends Host,
  Results,
  Steps extends string,
  Triggered extends string,
> extends Omit<ProvisioConfig, 'plugins' | 'input' | 'providers' | 'resources' | 'steps'> {
  providers?: NoInfer<CheckedProviders<Known['providers']>>;
  resources?: { [Name in keyof Results]: CheckedEntry<NoInfer<Known>, Name, Results[Name]> };
  steps?: { [Step in Steps]?: CheckedTriggers<NoInfer<Known>, Step, Triggered> };
}

type Get<From, Key, Otherwise = unknown> = Key extends keyof From ? From[Key] : Otherwise;
type KeysOf<Union> = Union extends unknown ? keyof Union : never;
type IsUnknown<Type> = unknown extends Type ? true : false;

/** Infers `Value`, and demands `Expected` of it. */
type Conforming<Value, Expected> = [Value] extends [Expected] ? Value : Expected;

// Providers

type PluginWithId<Plugins extends readonly Plugin[], Id> = string extends Plugins[number]['id']
  ? unknown
  : Id extends Plugins[number]['id']
    ? Extract<Plugins[number], { id: Id }>
    : Get<InstalledPlugins, Id>;

type PluginsByProvider<Plugins extends readonly Plugin[], Aliases> = string extends keyof Aliases
  ? Record<string, unknown>
  : {
      [Name in keyof Aliases | keyof InstalledPlugins | Plugins[number]['id']]: PluginWithId<
        Plugins,
        IsUnknown<Get<Aliases, Name>> extends true ? Name : Get<Aliases, Name>
      >;
    };

type CheckedProviders<Providers> = {
  [Name in keyof Providers]?: Omit<ProviderConfig, 'config'> & {
    config?: Providers[Name] extends { config: infer Schema }
      ? FromEnvironment<Frozen<z.input<NonNullable<Schema>>>>
      : unknown;
  };
};

/** Lets `process.env.TOKEN` through. The engine names a value that turns out to be missing. */
type FromEnvironment<Config> =
  IsUnknown<Config> extends true ? unknown : { [Field in keyof Config]: Config[Field] | undefined };

/** Also accepts what was written `as const`. */
type Frozen<Value> = Value extends readonly unknown[] | Record<string, unknown>
  ? { readonly [Key in keyof Value]: Frozen<Value[Key]> }
  : Value;

// Resources

type ProviderOf<Name> = Name extends `${infer Provider}.${string}` ? Provider : never;
type LocalNameOf<Name> = Name extends `${string}.${infer Local}` ? Local : never;
type TypesOf<Known extends Host, Provider> = NonNullable<
  Get<Get<Known['providers'], Provider>, 'types'>
>;

/** A provider's resources and actions, by name. */
type DefinitionsOf<Known extends Host, Provider> =
  TypesOf<Known, Provider> extends { resources: infer Resources; actions: infer Actions }
    ? Resources & Actions
    : Record<string, unknown>;

type EntryOf<Known extends Host, Name> = Get<Known['entries'], Name>;

type DefinitionOf<Known extends Host, Name> = Get<
  DefinitionsOf<Known, ProviderOf<Name>>,
  Get<EntryOf<Known, Name>, 'type', LocalNameOf<Name>>
>;

type SchemaOf<Known extends Host, Name, Part> = NonNullable<Get<DefinitionOf<Known, Name>, Part>>;

type CheckedEntry<Known extends Host, Name, Result> = Omit<
  ResourceConfig,
  'input' | 'when' | 'each' | 'shared'
> & {
  input?(
    context: MappingContext<Known['input'], NeedsOf<Known, Name>>,
  ): Conforming<Result, NoInfer<CheckedResult<Known, Name, Result>>>;
  when?(context: AccountContext<Known['input']>): unknown;
  each?(context: AccountContext<Known['input']>): readonly unknown[] | undefined;
  shared?(context: AccountContext<Known['input']> & { item: Unchecked }): string | number;
} & CheckedWiring<Known, Name>;

type CheckedWiring<Known extends Host, Name> = string extends Name
  ? unknown
  : Name extends `${infer Provider}.${infer Local}`
    ? CheckedType<keyof DefinitionsOf<Known, Provider>, Local, EntryOf<Known, Name>> &
        CheckedNeeds<Known, Provider, Get<EntryOf<Known, Name>, 'needs'>> &
        NoFields<Exclude<keyof EntryOf<Known, Name>, keyof ResourceConfig>>
    : 'A resource is named like crm.contact';

/** A name that the plugin does not have needs a `type` that it has. */
type CheckedType<Types, Local, Entry> =
  string extends Get<Entry, 'type', never>
    ? unknown
    : Local extends Types
      ? { type?: Types }
      : { type: Types };

type NoFields<Fields extends PropertyKey> = { [Field in Fields]?: 'There is no such field' };

// Needs

type TargetOf<Need> = Need extends { resource: infer Target } ? Target : Need;
type Qualified<Provider extends string, Target> = Target extends `${string}.${string}`
  ? Target
  : `${Provider}.${Target & string}`;

type LocalNamesOf<Known extends Host, Provider extends string> =
  | (keyof DefinitionsOf<Known, Provider> & string)
  | (string extends Known['names']
      ? string
      : LocalNameOf<Extract<Known['names'], `${Provider}.${string}`>>);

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

type CheckedNeeds<Known extends Host, Own extends string, Needs> = {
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

type NeedsOf<Known extends Host, Name> = string extends Name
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

// A mapping's result

type CheckedResult<Known extends Host, Name, Result> =
  IsUnknown<Result> extends true
    ? unknown
    : SchemaOf<Known, Name, 'input'> extends z.ZodType<unknown, infer Expected>
      ? Fitting<Expected, Result, Known['input'] | ValuesOf<NeedsOf<Known, Name>>>
      : unknown;

type ValuesOf<Value> = {
  [Key in keyof Value]: IsUnknown<Value[Key]> extends true ? never : Value[Key];
}[keyof Value];

type Fitting<Expected, Result, Sources> = Frozen<Expected> &
  NoFields<Exclude<OwnFields<Result, Sources>, KeysOf<Expected>>>;

type OwnFields<Result, Sources> = string extends keyof Result
  ? never
  : Exclude<KeysOf<Result>, PassedOn<Result, Sources>>;

/** The fields of any object that was returned or spread whole. The engine drops the spare ones. */
type PassedOn<Result, Source, Depth extends unknown[] = []> = Depth['length'] extends 4
  ? never
  : Source extends readonly (infer Item)[]
    ? PassedOn<Result, Item, [...Depth, unknown]>
    : Source extends object
      ? | (keyof Source extends KeysOf<Result> ? keyof Source : never)
        | PassedOn<Result, ValuesOf<Source>, [...Depth, unknown]>
      : never;

// Steps

type Verb = 'create' | 'update' | 'delete' | 'suspend' | 'resume';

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
type CheckedTriggers<Known extends Host, Step extends string, Triggered extends string> =
  Step extends CheckedStep<Known, Step, Verb>
    ? Triggers<CheckedStep<Known, Triggered, 'create'>>
    : { expected: CheckedStep<Known, Step, Verb> };
