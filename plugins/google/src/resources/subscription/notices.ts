// What a person is told about a subscription.
import type { Subscription } from './look-up.js';
import { isAnnual } from './products.js';

const SUSPENSIONS: Record<string, string> = {
  PENDING_TOS_ACCEPTANCE:
    "The customer's admin has not accepted Google's terms. Until they sign in to the Admin console and do, the subscription is suspended and cannot be changed.",
  TRIAL_ENDED: 'The trial ended with no paid plan, so the subscription is suspended.',
  RENEWAL_WITH_TYPE_CANCEL: 'Its year ended and was not renewed, so the subscription is suspended.',
};

export const skusOf = (some: Subscription[]) => some.map(({ skuId }) => skuId).join(', ');

/** Why Google has suspended it, if it has. */
export function suspensionNotice({ suspensionReasons }: Subscription): string | undefined {
  const reasons = suspensionReasons.filter((reason) => reason !== 'RESELLER_INITIATED');
  return (
    reasons
      .map((reason) => SUSPENSIONS[reason] ?? `Google has suspended it (${reason}).`)
      .join(' ') || undefined
  );
}

export function whatItBills(subscription: Subscription): string {
  const { plan, seats, status, inTrial, suspended, termEndsAt } = subscription;
  if (inTrial)
    return plan === 'TRIAL' ? 'The trial bills nothing.' : 'It bills once its trial ends.';
  if (isAnnual(plan)) {
    const until = termEndsAt ? `until ${termEndsAt.slice(0, 10)}` : 'for the rest of its year';
    return `Its ${seats} seats still bill ${until}${status === 'ACTIVE' ? '' : ', although it is suspended'}.`;
  }
  if (status === 'ACTIVE') return 'It is active, and still bills for each user.';
  return suspended
    ? 'It is suspended, and bills nothing. Google may cancel it after 60 days.'
    : 'Google has it suspended, and it bills nothing while that lasts.';
}
