import type { InstalledPlugins, Plugin, z } from '@provisio/core';
import type { ProviderConfig } from '../config.js';
import type { Frozen, Get, IsUnknown } from './operators.js';

type PluginWithId<Plugins extends readonly Plugin[], Id> = string extends Plugins[number]['id']
  ? unknown
  : Id extends Plugins[number]['id']
    ? Extract<Plugins[number], { id: Id }>
    : Get<InstalledPlugins, Id>;

export type PluginsByProvider<
  Plugins extends readonly Plugin[],
  Aliases,
> = string extends keyof Aliases
  ? Record<string, unknown>
  : {
      [Name in keyof Aliases | keyof InstalledPlugins | Plugins[number]['id']]: PluginWithId<
        Plugins,
        IsUnknown<Get<Aliases, Name>> extends true ? Name : Get<Aliases, Name>
      >;
    };

export type CheckedProviders<Providers> = {
  [Name in keyof Providers]?: Omit<ProviderConfig, 'config'> & {
    config?: Providers[Name] extends { config: infer Schema }
      ? FromEnvironment<Frozen<z.input<NonNullable<Schema>>>>
      : unknown;
  };
};

/** Lets `process.env.TOKEN` through. The engine names a value that turns out to be missing. */
type FromEnvironment<Config> =
  IsUnknown<Config> extends true ? unknown : { [Field in keyof Config]: Config[Field] | undefined };
