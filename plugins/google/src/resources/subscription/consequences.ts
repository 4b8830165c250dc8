// What a change of input commits to, as far as the record shows.
import type { Consequence } from '@provisio/core';
import type { Input } from './input.js';
import type { Subscription } from './look-up.js';
import { isAnnual, isEdition } from './products.js';

type Consequences = { [Field in keyof Input]?: Consequence };

const irreversibleIf = (holds: unknown, irreversible: string) =>
  holds ? { irreversible } : undefined;

export function consequences(change: {
  input: Input;
  previous?: Input;
  state?: Subscription;
}): Consequences {
  const { input, previous, state } = change;
  const signs = irreversibleIf(
    isAnnual(input.plan),
    'An annual plan commits to its seats for a year.',
  );
  if (!previous) {
    return {
      skuId: irreversibleIf(
        isEdition(input.skuId) && !input.transferToken,
        'Google does not cancel Workspace. A rollback keeps it, suspended, for the next attempt.',
      ),
      plan: signs,
      transferToken: { irreversible: 'A rollback does not hand back what was taken over.' },
    };
  }
  // Until a trial ends, its seats and its choice among the paid plans are free to change.
  const hasTimeLeft = Date.parse(state?.trialEndsAt ?? '') > Date.now();
  const staysTrial = state?.inTrial && hasTimeLeft && !input.endTrial;
  const isCommitted = !staysTrial && [input.plan, previous.plan, state?.plan ?? ''].some(isAnnual);
  const isPlanFree = staysTrial && previous.plan !== 'TRIAL';
  return {
    skuId:
      otherProduct(previous.skuId, input.skuId) ??
      irreversibleIf(isCommitted, 'On an annual plan, another edition starts a new year.'),
    plan: isPlanFree
      ? undefined
      : (signs ?? { irreversible: 'A change of plan is not taken back.' }),
    seats: irreversibleIf(isCommitted, 'Annual seats cannot go down before renewal.'),
    endTrial: irreversibleIf(input.endTrial, 'A trial that has ended cannot be resumed.'),
    transferToken:
      input.transferToken && !previous.transferToken
        ? { refused: 'This reseller has the subscription already.' }
        : undefined,
  };
}

function otherProduct(from: string, to: string): Consequence | undefined {
  if (!isEdition(from)) return { replaces: true };
  if (isEdition(to)) return undefined;
  return {
    refused: `${to} is no edition of Workspace, and giving up Workspace would hand the customer to Google.`,
  };
}
