// How subscriptions come to this reseller and leave it: bought, switched, transferred or cancelled.
import { z } from '@provisio/core';
import type { Route, StandInRequest } from '@provisio/stand-in';
import { ApiError, invalid, parseBody } from './api-error.js';
import { beginPlan, isAnnual, isDowngrade, isWorkspace } from './catalogue.js';
import { managedCustomer, transferringCustomer } from './customers.js';
import type { Customer, Holdings, Subscription } from './holdings.js';
import * as rules from './subscription-rules.js';
import { subscriptionById } from './subscriptions.js';

const orderBody = z.strictObject({
  customerId: z.string().optional(),
  skuId: z.string().regex(/^(\d{10}|Google-[\w-]+)$/, 'no such SKU'),
  plan: z.strictObject({ planName: rules.planName }),
  seats: rules.seatsBody,
  renewalSettings: rules.renewalBody.optional(),
  purchaseOrderId: rules.purchaseOrderId,
});

type Order = z.output<typeof orderBody>;

const TRANSFERABLE = ['PENDING_TOS_ACCEPTANCE', 'TRIAL_ENDED', 'RENEWAL_WITH_TYPE_CANCEL'];

function checkTransferable({ suspensionReasons }: Subscription): void {
  if (suspensionReasons.some((reason) => !TRANSFERABLE.includes(reason))) throw rules.isSuspended();
}

/** The subscriptions that an order takes the place of. */
function displacedBy(
  holdings: Holdings,
  order: Order,
  query: URLSearchParams,
  held: Subscription[],
) {
  const action = query.get('action');
  const same = held.find(({ skuId }) => skuId === order.skuId);
  if (same && holdings.quirks.overwriteSubscriptions) return [same];
  if (same) throw new ApiError(409, 'duplicate', 'Resource already exists');
  const edition = held.find(({ skuId }) => isWorkspace(skuId) && isWorkspace(order.skuId));
  if (action === 'buy' && edition) throw invalid('The customer has another Workspace edition');
  if (action === 'switch' && edition?.skuId !== query.get('sourceSkuId')) {
    throw invalid('The customer has no such subscription to switch from');
  }
  if (![null, 'buy', 'switch'].includes(action)) throw invalid(`Unsupported action: ${action}`);
  if (!edition) return [];

  if (edition.suspensionReasons.length > 0) throw rules.isSuspended();
  if (isAnnual(edition.planName) && !edition.isInTrial) {
    const isFixed = edition.planName === 'ANNUAL_YEARLY_PAY' || !isAnnual(order.plan.planName);
    if (isFixed || isDowngrade(edition.skuId, order.skuId)) {
      throw invalid('An annual plan cannot be switched like this before renewal');
    }
  }
  return [edition];
}

/** `batch` holds the requests that came together, this one included. */
export function orderRoutes(holdings: Holdings, batch: StandInRequest[]): Record<string, Route> {
  const countIn = (method: string) => batch.filter((each) => each.method === method).length;

  function place({ customerId }: Customer, order: Order, displaced: Subscription[]) {
    const { skuId, plan, purchaseOrderId, renewalSettings } = order;
    if (holdings.quirks.notResellable?.includes(skuId)) {
      throw rules.conditionNotMet('This SKU cannot be resold to this customer');
    }
    const isInTrial = plan.planName === 'TRIAL';
    const terms = {
      customerId,
      skuId,
      isInTrial,
      ...beginPlan(plan.planName, renewalSettings?.renewalType),
    };
    const seats = rules.countSeats(holdings, terms, order.seats);
    const isPending =
      (holdings.quirks.pendingTerms ?? isWorkspace(skuId)) &&
      !holdings.acceptedTerms.has(customerId);
    const suspensionReasons = isPending ? ['PENDING_TOS_ACCEPTANCE'] : [];
    for (const each of displaced) holdings.subscriptions.delete(each);
    const made = holdings.addSubscription({ ...terms, seats, purchaseOrderId, suspensionReasons });
    holdings.startLag(made);
    return { status: 200, json: rules.show(holdings, made) };
  }

  function transferIn(customer: Customer, order: Order) {
    managedCustomer(holdings, customer.customerId);
    const all = holdings.subscriptionsOf(customer.customerId);
    const source = all.find(({ skuId, soldBy }) => soldBy && skuId === order.skuId);
    if (!source) throw invalid('A transfer cannot change the SKU');
    if (countIn('POST') < all.length) throw invalid('Transfer all subscriptions in one batch');
    checkTransferable(source);
    const seats = order.seats.numberOfSeats ?? order.seats.maximumNumberOfSeats ?? 0;
    if (seats < rules.minimumSeats(holdings, source)) throw invalid('Too few seats to transfer');
    return place(customer, order, [source]);
  }

  function insert(request: StandInRequest, key: string) {
    const order = parseBody(request, orderBody);
    const transferring = transferringCustomer(holdings, request, key);
    if (transferring) return transferIn(transferring, order);
    const { customer, held } = rules.resoldTo(holdings, key);
    if (holdings.subscriptionsOf(customer.customerId).length > held.length) {
      throw invalid("Transfer the customer's subscriptions first");
    }
    return place(customer, order, displacedBy(holdings, order, request.query, held));
  }

  function remove({ query }: StandInRequest, key: string, id: string) {
    const subscription = subscriptionById(holdings, key, id);
    const type = query.get('deletionType');
    const cancels =
      type === 'cancel' && !(holdings.quirks.refuseCancel ?? isWorkspace(subscription.skuId));
    if (!cancels && type !== 'transfer_to_direct') throw invalid(`Invalid deletionType: ${type}`);
    checkTransferable(subscription);
    if (cancels) holdings.subscriptions.delete(subscription);
    else transferOut(subscription);
    return { status: 204 };
  }

  function transferOut(subscription: Subscription) {
    const { customerId } = subscription;
    // Google does not say whether a suspended one counts.
    if (holdings.adminsOf(customerId).every(({ suspended }) => suspended)) {
      throw rules.conditionNotMet('The customer has no administrator');
    }
    const all = holdings.subscriptionsOf(customerId);
    if (countIn('DELETE') < all.length) throw invalid('Transfer all subscriptions in one batch');
    subscription.soldBy = 'google';
    if (all.every(({ soldBy }) => soldBy))
      managedCustomer(holdings, customerId).managedBy = 'google';
  }

  return {
    'POST /customers/:customer/subscriptions': insert,
    'DELETE /customers/:customer/subscriptions/:id': remove,
  };
}
