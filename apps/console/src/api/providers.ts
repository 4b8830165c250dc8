import type { ProviderInfo } from '@provisio/engine';
import { createContext } from 'preact';
import type { List, Loaded } from './use-query.js';

/** Read once for all that need it. */
export const Providers = createContext<Loaded<List<ProviderInfo>>>({});

/** The resource behind an object's name, which with `each` is like `crm.seat[sales]`. */
export function resourceOf(object: string, providers: ProviderInfo[] = []) {
  const [wanted] = object.split('[');
  return providers.flatMap(({ resources }) => resources).find(({ name }) => name === wanted);
}
