// Reading a subscription, and changing it in place.
import { z } from '@provisio/core';
import type { Route, StandInRequest } from '@provisio/stand-in';
import { ApiError, invalid, parseBody } from './api-error.js';
import { beginPlan, isAnnual, isWorkspace } from './catalogue.js';
import { transferringCustomer } from './customers.js';
import type { Holdings, Subscription } from './holdings.js';
import * as rules from './subscription-rules.js';

const { planName, seatsBody, purchaseOrderId } = rules;
const planBody = z.strictObject({ planName, seats: seatsBody, purchaseOrderId });

const BY_RESELLER = 'RESELLER_INITIATED';

export function subscriptionById(
  holdings: Holdings,
  customerKey: string,
  id: string,
): Subscription {
  const found = rules
    .resoldTo(holdings, customerKey)
    .held.find((each) => each.subscriptionId === id);
  if (!found) throw new ApiError(404, 'notFound', 'Subscription not found');
  return found;
}

function listed(holdings: Holdings, request: StandInRequest): Subscription[] {
  const key = request.query.get('customerId');
  if (key === null) {
    return [...holdings.subscriptions].filter(
      ({ customerId, soldBy }) =>
        !soldBy && holdings.customer(customerId)?.managedBy === 'this-reseller',
    );
  }
  const customer = transferringCustomer(holdings, request, key);
  if (!customer) return rules.resoldTo(holdings, key).held;
  const seller = customer.managedBy === 'this-reseller' ? undefined : customer.managedBy;
  return holdings
    .subscriptionsOf(customer.customerId)
    .map((each) => ({ ...each, soldBy: each.soldBy ?? seller }))
    .filter(({ soldBy }) => soldBy);
}

function list(holdings: Holdings, request: StandInRequest) {
  const { query } = request;
  const held = listed(holdings, request);
  const asked = Number(query.get('maxResults') ?? 20);
  if (!Number.isInteger(asked) || asked < 1 || asked > 100) throw invalid('Invalid maxResults');
  const [, start] = /^page-(\d+)$/.exec(query.get('pageToken') ?? 'page-0') ?? [];
  if (start === undefined) throw invalid('Invalid pageToken');
  const end = Number(start) + Math.min(asked, holdings.quirks.pageSize ?? asked);
  const page = held
    .slice(Number(start), end)
    .filter((each) => !holdings.lags(each, 'subscriptionLists'));
  const json = {
    kind: 'reseller#subscriptions',
    subscriptions: page.length > 0 ? page.map((each) => rules.show(holdings, each)) : undefined,
    nextPageToken: end < held.length ? `page-${end}` : undefined,
  };
  return { status: 200, json };
}

/** Gives the fields that change. */
type Change = (
  held: Subscription,
  request: StandInRequest,
  holdings: Holdings,
) => Partial<Subscription>;

const CHANGES: Record<string, Change> = {
  changeSeats(held, request, holdings) {
    const seats = rules.countSeats(holdings, held, parseBody(request, seatsBody));
    if (isAnnual(held.planName) && !held.isInTrial && seats < held.seats) {
      throw invalid('The seats of an annual plan cannot be reduced before renewal');
    }
    return { seats };
  },

  changePlan(held, request, holdings) {
    const { planName, seats, purchaseOrderId } = parseBody(request, planBody);
    const committed = isAnnual(held.planName) && !held.isInTrial;
    if (committed || planName === 'TRIAL' || planName === held.planName) {
      throw invalid(`The plan cannot change from ${held.planName} to ${planName}`);
    }
    const count = rules.countSeats(holdings, { ...held, planName }, seats);
    return { ...beginPlan(planName), seats: count, purchaseOrderId };
  },

  changeRenewalSettings(held, request) {
    if (!isAnnual(held.planName)) throw rules.conditionNotMet('Only an annual plan renews');
    return parseBody(request, rules.renewalBody);
  },

  startPaidService({ isInTrial, planName }) {
    if (!isInTrial || planName === 'TRIAL') throw invalid('It is no trial with a payment plan');
    return { isInTrial: false };
  },

  suspend({ isInTrial, customerId, skuId }, _, holdings) {
    if (isInTrial) throw invalid('Only a paid subscription can be suspended');
    const hasAddOn = holdings
      .subscriptionsOf(customerId)
      .some(
        (each) => /^Google-(Vault|Drive)/.test(each.skuId) && each.suspensionReasons.length === 0,
      );
    if (isWorkspace(skuId) && hasAddOn) throw invalid('Cancel Vault and Drive first');
    return { suspensionReasons: [BY_RESELLER] };
  },

  activate({ suspensionReasons, termEndTime = Infinity, planName, renewalType }) {
    if (suspensionReasons.length === 0) throw invalid('Subscription is active');
    if (!suspensionReasons.includes(BY_RESELLER)) throw rules.isSuspended();
    return {
      ...(termEndTime <= Date.now() && beginPlan(planName, renewalType)),
      suspensionReasons: suspensionReasons.filter((why) => why !== BY_RESELLER),
    };
  },
};

export function subscriptionRoutes(holdings: Holdings): Record<string, Route> {
  const one = '/customers/:customer/subscriptions/:id';
  const changing = Object.entries(CHANGES).map(([verb, change]): [string, Route] => [
    `POST ${one}/${verb}`,
    (request, customer, id) => {
      const held = subscriptionById(holdings, customer, id);
      if (held.suspensionReasons.length > 0 && verb !== 'activate') throw rules.isSuspended();
      Object.assign(held, change(held, request, holdings), { subscriptionId: holdings.nextId() });
      return { status: 201, json: rules.show(holdings, held) };
    },
  ]);
  return {
    'GET /subscriptions': (request) => list(holdings, request),
    [`GET ${one}`]: (_, customer, id) => ({
      status: 200,
      json: rules.show(holdings, subscriptionById(holdings, customer, id)),
    }),
    ...Object.fromEntries(changing),
  };
}
