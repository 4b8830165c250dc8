import type { Plugin, z } from '@provisio/core';
import type { ProvisioConfig } from './config.js';
import type { TypedConfig } from './typed-config.js';

/**
 * For the default export of `provisio.config.ts`. It returns the config as it is, and has the compiler
 * check it against each plugin that is passed in `plugins` or whose types are imported.
 *
 * These stay loose: other providers, names of the type `string`, `item`, `payload`, `account.input`
 * without an `input` schema, and the state of a dependency that may have `each`.
 */
export function defineConfig<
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
  config: TypedConfig<Plugins, Aliases, Input, Names, Options, Entries, Results, Steps, Triggered>,
): ProvisioConfig;
export function defineConfig(config: unknown): unknown {
  return config;
}
