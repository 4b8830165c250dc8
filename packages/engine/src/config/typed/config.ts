import type { Plugin, z } from '@provisio/core';
import type { ProvisioConfig } from '../config.js';
import type { Host } from './host.js';
import type { CheckedProviders, PluginsByProvider } from './providers.js';
import type { CheckedEntry } from './resources.js';
import type { CheckedTriggers } from './steps.js';

/** A function whose argument is a config that the compiler checks. */
export type TakesConfig<Result> = <
  const Plugins extends readonly Plugin[] = [],
  const Aliases = unknown,
  Input extends z.ZodType = z.ZodAny,
  Names extends string = never,
  Options extends string = never,
  const Entries = unknown,
  const Results extends Record<string, unknown> = Record<never, never>,
  Steps extends string = never,
  const Triggered extends string = never,
>(
  config?: TypedConfig<Plugins, Aliases, Input, Names, Options, Entries, Results, Steps, Triggered>,
) => Result;

/**
 * A `ProvisioConfig`, checked against the types of its plugins. Every parameter is inferred from the
 * config itself. Whatever the types cannot know stays loose, and is checked when the engine runs.
 */
type TypedConfig<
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
