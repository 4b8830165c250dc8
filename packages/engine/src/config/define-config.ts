import type { Plugin, z } from '@provisio/core';
import type { ProvisioConfig } from './config.js';
import type { TypedConfig } from './typed-config.js';

/** For the default export of `provisio.config.ts`. It only gives the config its types. */
export function defineConfig<
  const Plugins extends readonly Plugin[] = [],
  const Aliases = unknown,
  Input extends z.ZodType = z.ZodAny,
  Names extends string = never,
  Options extends string = never,
  const Entries = unknown,
  const Results = unknown,
  Steps extends string = never,
  const Triggered extends string = never,
>(
  config: TypedConfig<Plugins, Aliases, Input, Names, Options, Entries, Results, Steps, Triggered>,
): ProvisioConfig;
export function defineConfig(config: unknown): unknown {
  return config;
}
