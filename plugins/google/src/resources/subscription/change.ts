// Changing a subscription in place.
import { StepError, type Http, type Purpose } from '@provisio/core';
import { advising, hasCode } from '../../classify.js';
import type { Input } from './input.js';
import { locate, markerFor, pathOf, subscriptionReply, whileIdHolds } from './look-up.js';
import type { Stored, Subscription } from './look-up.js';
import { suspensionNotice } from './notices.js';
import { placeOrder, seatsFor } from './order.js';
import { isEdition, MOST_TRIAL_SEATS } from './products.js';
import { activationSigns, renews, wantedTerms } from './terms.js';

type Verb =
  | 'changePlan'
  | 'changeSeats'
  | 'changeRenewalSettings'
  | 'startPaidService'
  | 'suspend'
  | 'activate';

export function change(
  http: Http,
  current: Subscription,
  verb: Verb,
  json?: object,
): Promise<Subscription> {
  return whileIdHolds(http.post([...pathOf(current), verb], { json, schema: subscriptionReply }));
}

/** Each call is made only if Google does not show its effect, so a retry goes on where it stopped. */
export async function update(
  context: Stored & { input: Input; previous: Input; purpose?: Purpose },
) {
  const { http, input, previous, key, purpose } = context;
  let current = await locate(context).catch((error: unknown) => {
    const maySwitch = input.skuId !== previous.skuId;
    if (!maySwitch || !hasCode(error, 'gone')) throw error;
    // After a switch whose reply was lost, the old one is gone and the new one may not be listed yet.
    throw new StepError('not-yet', `Google shows neither ${previous.skuId} nor ${input.skuId}.`);
  });
  if (purpose === 'reuse' && current.suspended && activationSigns(current)) throw signsAnew();
  const wanted = wantedTerms(current, context);
  if (purpose === 'reuse' && current.suspended) current = await change(http, current, 'activate');
  const fields = ['skuId', 'plan', 'seats', 'renewal'] as const;
  if (!wanted.endsTrial && fields.every((field) => wanted[field] === current[field]))
    return current;
  refuseIfSuspended(current, purpose);

  const purchaseOrderId = current.purchaseOrderId || markerFor(key);
  const isCapped = current.inTrial && isEdition(wanted.skuId);
  const first = {
    ...wanted,
    seats: isCapped ? Math.min(wanted.seats, MOST_TRIAL_SEATS) : wanted.seats,
  };
  if (wanted.skuId !== current.skuId) {
    const { customerId, skuId } = current;
    current = await placeOrder(context, { ...first, customerId, purchaseOrderId }, skuId);
  }
  if (wanted.plan !== current.plan) {
    const json = { planName: wanted.plan, seats: seatsFor(first), purchaseOrderId };
    current = await change(http, current, 'changePlan', json);
  }
  if (wanted.renewal && wanted.renewal !== current.renewal) {
    // Google takes no renewal with a change of plan, so for a moment its own default stands.
    const advice = `The plan is annual, and its renewal stays ${current.renewal} until this update succeeds.`;
    const json = { renewalType: wanted.renewal };
    current = await advising(
      [400, 412],
      advice,
      change(http, current, 'changeRenewalSettings', json),
    );
  }
  if (wanted.endsTrial && current.inTrial)
    current = await change(http, current, 'startPaidService');
  if (wanted.seats !== current.seats)
    current = await change(http, current, 'changeSeats', seatsFor(wanted));
  return current;
}

/** Google refuses calls on a suspended subscription. It does not say so of a plan that has run out. */
function refuseIfSuspended(current: Subscription, purpose: Purpose | undefined): void {
  const hasRunOut = (reason: string) =>
    ['TRIAL_ENDED', 'RENEWAL_WITH_TYPE_CANCEL'].includes(reason);
  if (current.suspensionReasons.every(hasRunOut)) return;
  const why =
    suspensionNotice(current) ?? 'It is suspended, and cannot be changed until it is resumed.';
  const terms = [current.skuId, current.plan, `${current.seats} seats`, current.renewal].filter(
    Boolean,
  );
  const advice = ` Sign up again as before (${terms.join(', ')}), and change that afterwards.`;
  throw new StepError('refused', purpose === 'reuse' ? why + advice : why);
}

const signsAnew = () =>
  new StepError(
    'refused',
    'Its year ended while it was suspended, so activating it would sign a new one. If that is meant, activate it in the Partner Sales Console, and try again.',
  );

export async function suspend(context: Stored) {
  const current = await locate(context);
  if (current.suspended) return current;
  if (current.inTrial) return { impossible: 'Google does not suspend a trial.' };
  if (current.status !== 'ACTIVE') {
    const why = current.suspensionReasons.join(', ') || current.status;
    return { impossible: `Google suspends only active subscriptions, and this is not: ${why}.` };
  }
  return change(context.http, current, 'suspend');
}

export async function resume(context: Stored & { purpose?: Purpose }) {
  const current = await locate(context);
  if (!current.suspended) return current;
  const isAskedFor = context.purpose === undefined && renews(current.renewal);
  if (activationSigns(current) && !isAskedFor) throw signsAnew();
  return change(context.http, current, 'activate');
}
