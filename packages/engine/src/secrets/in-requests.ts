import { hasSecrets } from '@provisio/core/internal';
import { mapInput } from '../plan/inputs.js';
import { lenient, UNKNOWN } from '../plan/unknown-value.js';
import type { Binding } from '../wiring/binding.js';
import type { WiredProvider, Wiring } from '../wiring/wiring.js';
import type { Vault } from './vault.js';

const withSecrets = new WeakMap<WiredProvider, Binding[]>();

function secretBindings(wired: WiredProvider): Binding[] {
  let bindings = withSecrets.get(wired);
  if (!bindings) {
    bindings = [...wired.bindings.values()].filter(({ resource }) => hasSecrets(resource.input));
    withSecrets.set(wired, bindings);
  }
  return bindings;
}

/**
 * Learns which parts of an account's input or of a signal's payload are secret, before either is
 * stored: those that the host's schema marks, and those that would reach a `secret()` field.
 */
export function learnSecrets(
  wiring: Wiring,
  vault: Vault,
  id: string,
  input: unknown,
  payload: unknown = UNKNOWN,
): void {
  if (wiring.settings.input) vault.learn(wiring.settings.input, input, "The account's input");
  for (const wired of wiring.loaded.values()) {
    for (const binding of secretBindings(wired)) {
      const account = {
        id,
        input: binding.host.input || binding.host.each ? lenient(input) : input,
      };
      // A mapping that throws here throws again, and is reported, if its step is ever planned.
      const items = quietly(() => binding.host.each?.({ account }));
      for (const item of Array.isArray(items) ? items : [UNKNOWN]) {
        const given = { account, needs: UNKNOWN, item, payload, failure: undefined };
        const mapped = quietly(() => mapInput(binding, given));
        vault.learn(binding.resource.input, mapped, `The input of ${binding.name}`);
      }
    }
  }
}

function quietly<Result>(call: () => Result): Result | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
