import type { ProvisioConfig } from './config.js';
import type { TakesConfig } from './typed/config.js';

/**
 * For the default export of `provisio.config.ts`. It returns the config as it is, and has the compiler
 * check it against each plugin that is passed in `plugins` or whose types are imported.
 *
 * These stay loose: other providers, names of the type `string`, `item`, `payload`, `account.input`
 * without an `input` schema, and the state of a dependency that may have `each`.
 */
export const defineConfig: TakesConfig<ProvisioConfig> = (config: object = {}) => config;
