import type { ProvisioConfig } from './config.js';

/** For the default export of `provisio.config.ts`. It only gives the config its types. */
export function defineConfig(config: ProvisioConfig): ProvisioConfig {
  return config;
}
