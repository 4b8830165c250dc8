// Buying a subscription, or taking one over.
import { StepError } from '@provisio/core';
import { sendTogether } from '../../batch.js';
import { advising, waitWhileNotFound } from '../../classify.js';
import type { Caller } from '../../management.js';
import { TOKEN_ADVICE } from '../customer.js';
import type { Input } from './input.js';
import { listSubscriptions, subscriptionReply, type Subscription } from './look-up.js';
import { skusOf } from './notices.js';
import { isAnnual } from './products.js';
import { DEFAULT_RENEWAL, renews, type Terms } from './terms.js';

export interface Order extends Terms {
  customerId: string;
  purchaseOrderId: string;
}

const NOT_RESELLABLE =
  "This reseller may not sell this SKU, or not in this customer's market. Accept the terms for it in the Partner Sales Console.";

export function seatsFor({ plan, seats }: Pick<Terms, 'plan' | 'seats'>) {
  return isAnnual(plan) ? { numberOfSeats: seats } : { maximumNumberOfSeats: seats };
}

function bodyOf(order: Order) {
  const {
    customerId,
    skuId,
    plan,
    renewal: renewalType = DEFAULT_RENEWAL,
    purchaseOrderId,
  } = order;
  return {
    customerId,
    skuId,
    plan: { planName: plan },
    seats: seatsFor(order),
    renewalSettings: isAnnual(plan) ? { renewalType } : undefined,
    purchaseOrderId,
  };
}

/** With `sourceSkuId`, the order takes the place of that edition. */
export function placeOrder(
  { http }: Caller,
  order: Order,
  sourceSkuId?: string,
): Promise<Subscription> {
  const placing = http.post(['customers', order.customerId, 'subscriptions'], {
    // Left to choose, Google may turn a purchase into a switch or a transfer.
    query: { action: sourceSkuId ? 'switch' : 'buy', sourceSkuId },
    json: bodyOf(order),
    schema: subscriptionReply,
    classify: waitWhileNotFound,
  });
  return advising([412], NOT_RESELLABLE, placing);
}

/** Transfers the subscription to this reseller, and with it the others that the input names. */
export async function takeOver(
  caller: Caller,
  order: Order,
  { transferToken: customerAuthToken = '', transferWith = [] }: Input,
): Promise<Subscription> {
  const { customerId, skuId } = order;
  const held = await advising(
    [403],
    TOKEN_ADVICE,
    listSubscriptions(caller.http, customerId, customerAuthToken),
  );
  const main = held.find((each) => each.skuId === skuId);
  const others = held.filter((each) => each !== main);
  const unasked = others.filter((each) => !transferWith.includes(each.skuId));
  const refusal = (why: string) => new StepError('refused', why);
  if (!main) {
    throw refusal(
      `A transfer keeps its SKU, and the customer has no ${skuId} to transfer (it has: ${skusOf(held) || 'none'}). Take over what it has, and switch afterwards.`,
    );
  }
  if (order.seats < (main.minimumSeats ?? 0)) {
    throw refusal(`The transfer needs at least ${main.minimumSeats} seats.`);
  }
  if (unasked.length > 0) {
    throw refusal(
      `The customer also has ${skusOf(unasked)}, which Google transfers only together with it. To buy that too, list it in transferWith.`,
    );
  }

  const alongside = others.map(({ skuId, plan, minimumSeats, seats = 1, renewal }): Order => ({
    customerId,
    // Nobody has asked to sign further years for these.
    renewal: renews(renewal) ? DEFAULT_RENEWAL : renewal,
    skuId,
    plan,
    seats: isAnnual(plan) ? (minimumSeats ?? seats) : Math.max(seats, minimumSeats ?? 1),
    purchaseOrderId: `${order.purchaseOrderId}-with`,
  }));
  const calls = [order, ...alongside].map((each) => ({
    method: 'POST' as const,
    path: ['customers', customerId, 'subscriptions'],
    query: { customerAuthToken },
    json: bodyOf(each),
  }));
  const replies = await advising([412], NOT_RESELLABLE, sendTogether(caller, calls));
  const taken = replies
    .map((reply) => subscriptionReply.parse(reply))
    .find((each) => each.skuId === skuId);
  if (!taken) throw new StepError('unknown', `Google's reply to the transfer lacks ${skuId}.`);
  return taken;
}
