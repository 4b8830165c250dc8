import type { z } from 'zod';
import type { Action } from './contract/action.js';
import type { Unchecked } from './contract/http.js';
import type { Provider } from './contract/provider.js';
import type { Resource } from './contract/resource.js';
import { ProvisioError } from './errors.js';
import { token } from './tokens.js';

/** The newest plugin contract that this release runs. */
export const CONTRACT = 2;

/** The part of a tsyringe container that a plugin uses. */
export interface PluginContainer {
  register(token: symbol, provider: { useValue: unknown }): unknown;
}

/** What a plugin's package exports by default. */
export interface Plugin<
  Id extends string = string,
  Config extends z.ZodType = z.ZodType<Unchecked, Unchecked>,
  Resources = Record<string, Resource>,
  Actions = Record<string, Action>,
> {
  readonly id: Id;
  readonly contract: number;
  readonly config: Config | undefined;
  register(container: PluginContainer): void;
  /** Carries types to the host's config. It has no value. */
  readonly types?: { resources: Resources; actions: Actions };
}

/**
 * A plugin adds itself here, so that importing its types is enough for a host's config to be checked:
 * `declare module '@provisio/core' { interface InstalledPlugins { crm: typeof plugin } }`.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface InstalledPlugins {}

export type ProviderClass<Instance = Provider> = new (...parameters: never[]) => Instance;

/** Where a plugin registers its provider, or the class that the container builds it from. */
export const pluginToken = (id: string) => token<Provider | ProviderClass>(`plugin:${id}`);

export const NAME_PATTERN = /^[A-Za-z][A-Za-z0-9_-]*$/;

/** Makes a plugin from a provider, or from an `@injectable` provider class given as `useClass`. */
export function defineProvider<
  const Id extends string,
  Config extends z.ZodType = z.ZodType<Record<never, never>, Record<never, never> | undefined>,
  Resources = Record<never, never>,
  Actions = Record<never, never>,
>(
  definition: Provider<z.output<Config>, Resources, Actions> & {
    id: Id;
    config?: Config;
    useClass?: ProviderClass<Provider<z.output<Config>, Resources, Actions>>;
  },
): Plugin<Id, Config, Resources, Actions> {
  const { id, config, useClass } = definition;
  if (typeof id !== 'string' || !NAME_PATTERN.test(id)) {
    throw new ProvisioError(
      'invalid-plugin',
      `A provider's id starts with a letter and holds only letters, digits, - and _, unlike ${JSON.stringify(id)}.`,
    );
  }
  return {
    id,
    contract: CONTRACT,
    config,
    register: (container) => {
      container.register(pluginToken(id), { useValue: useClass ?? definition });
    },
  };
}
