import { z } from '@provisio/core';
import type { Route, StandInRequest } from '@provisio/stand-in';
import { ApiError, parseBody } from './api-error.js';
import { customerNotFound, managedCustomer } from './customers.js';
import type { Holdings, Subscription } from './holdings.js';

const planName = z.enum(['TRIAL', 'FLEXIBLE', 'ANNUAL_MONTHLY_PAY', 'ANNUAL_YEARLY_PAY']);
const purchaseOrderId = z.string().max(80).optional();
const seatCount = z.int32().positive().optional();
const seatsBody = z.strictObject({ numberOfSeats: seatCount, maximumNumberOfSeats: seatCount });
const planBody = z.strictObject({ planName, seats: seatsBody, purchaseOrderId });

const insertBody = z.strictObject({
  customerId: z.string().optional(),
  skuId: z.string().regex(/^(\d{10}|Google-[\w-]+)$/, 'no such SKU'),
  plan: z.strictObject({ planName }),
  seats: seatsBody,
  purchaseOrderId,
});

const BY_RESELLER = 'RESELLER_INITIATED';

const invalid = (message: string) => new ApiError(403, 'invalid', message);
const isAnnual = (plan: string) => plan.startsWith('ANNUAL');
const seatFieldOf = (plan: string) => (isAnnual(plan) ? 'numberOfSeats' : 'maximumNumberOfSeats');

/** The subscription methods of the Reseller API. */
class Subscriptions {
  constructor(private readonly holdings: Holdings) {}

  insert(request: StandInRequest, customerKey: string) {
    const customerId = this.usableCustomer(customerKey);
    const { skuId, plan, seats, purchaseOrderId } = parseBody(request, insertBody, 403);
    const action = request.query.get('action');
    if (action !== null && action !== 'buy') throw invalid(`Unsupported action: ${action}`);
    const count = this.countSeats(customerId, plan.planName, seats);
    const held = this.holdings.subscriptionsOf(customerId);
    // Left to choose, Google may turn the order into a switch from what the customer has.
    const displaced = held.find((each) => each.skuId === skuId || action === null);
    if (displaced?.skuId === skuId && !this.holdings.quirks.overwriteSubscriptions) {
      throw new ApiError(409, 'duplicate', 'Resource already exists');
    }
    if (displaced) this.holdings.subscriptions.delete(displaced);
    const fields = { customerId, skuId, ...plan, seats: count, purchaseOrderId };
    const subscription = this.holdings.addSubscription(fields);
    this.holdings.startLag(subscription);
    return this.show(subscription);
  }

  list({ query }: StandInRequest) {
    const customerKey = query.get('customerId');
    const held = customerKey
      ? this.holdings.subscriptionsOf(this.usableCustomer(customerKey))
      : [...this.holdings.subscriptions];
    const asked = Number(query.get('maxResults') ?? 20);
    if (!Number.isInteger(asked) || asked < 1 || asked > 100) throw invalid('Invalid maxResults');
    const [, start] = /^page-(\d+)$/.exec(query.get('pageToken') ?? 'page-0') ?? [];
    if (start === undefined) throw invalid('Invalid pageToken');
    const end = Number(start) + Math.min(asked, this.holdings.quirks.pageSize ?? asked);
    const page = held
      .slice(Number(start), end)
      .filter((each) => !this.holdings.lags(each, 'subscriptionLists'));
    const json = {
      kind: 'reseller#subscriptions',
      subscriptions: page.length > 0 ? page.map((each) => this.show(each).json) : undefined,
      nextPageToken: end < held.length ? `page-${end}` : undefined,
    };
    return { status: 200, json };
  }

  changeSeats(request: StandInRequest, subscription: Subscription) {
    const { customerId, planName } = subscription;
    const seats = this.countSeats(customerId, planName, parseBody(request, seatsBody, 403));
    if (isAnnual(planName) && seats < subscription.seats) {
      throw invalid('The seats of an annual plan cannot be reduced before renewal');
    }
    return this.change(subscription, { seats });
  }

  changePlan(request: StandInRequest, subscription: Subscription) {
    const { planName, seats, purchaseOrderId } = parseBody(request, planBody, 403);
    const committed = isAnnual(subscription.planName) && !subscription.isInTrial;
    if (committed || planName === 'TRIAL' || planName === subscription.planName) {
      throw invalid(`The plan cannot change from ${subscription.planName} to ${planName}`);
    }
    const count = this.countSeats(subscription.customerId, planName, seats);
    return this.change(subscription, { planName, seats: count, purchaseOrderId });
  }

  suspend(subscription: Subscription) {
    if (subscription.isInTrial || subscription.suspensionReasons.length > 0) {
      throw invalid('Only a paid, active subscription can be suspended');
    }
    return this.change(subscription, { suspensionReasons: [BY_RESELLER] });
  }

  activate(subscription: Subscription) {
    if (subscription.suspensionReasons.length === 0) throw invalid('Subscription is active');
    const suspensionReasons = subscription.suspensionReasons.filter((why) => why !== BY_RESELLER);
    return this.change(subscription, { suspensionReasons });
  }

  delete({ query }: StandInRequest, subscription: Subscription) {
    const type = query.get('deletionType');
    const cancels = type === 'cancel' && !this.holdings.quirks.refuseCancel;
    if (!cancels && type !== 'transfer_to_direct') throw invalid(`Invalid deletionType: ${type}`);
    this.holdings.subscriptions.delete(subscription);
    return { status: 204 };
  }

  byId(customerKey: string, id: string): Subscription {
    const held = this.holdings.subscriptionsOf(this.usableCustomer(customerKey));
    const subscription = held.find((each) => each.subscriptionId === id);
    if (!subscription) throw new ApiError(404, 'notFound', 'Subscription not found');
    return subscription;
  }

  show({ planName, seats, isInTrial, suspensionReasons, creationTime, ...rest }: Subscription) {
    const suspended = suspensionReasons.length > 0;
    const json = {
      kind: 'reseller#subscription',
      ...rest,
      creationTime: String(creationTime),
      plan: {
        planName: planName === 'ANNUAL_MONTHLY_PAY' ? 'ANNUAL' : planName,
        isCommitmentPlan: isAnnual(planName),
      },
      seats: {
        kind: 'subscriptions#seats',
        [seatFieldOf(planName)]: seats,
        licensedNumberOfSeats: this.holdings.usersOf(rest.customerId).length,
      },
      trialSettings: { isInTrial },
      status: suspended ? 'SUSPENDED' : 'ACTIVE',
      suspensionReasons: suspended ? suspensionReasons : undefined,
    };
    return { status: 200, json };
  }

  private change(subscription: Subscription, fields: Partial<Subscription>) {
    const subscriptionId = this.holdings.nextId();
    return this.show(Object.assign(subscription, fields, { subscriptionId }));
  }

  private usableCustomer(key: string): string {
    const customer = managedCustomer(this.holdings, key);
    if (this.holdings.lags(customer, 'customerUses')) throw customerNotFound();
    return customer.customerId;
  }

  private countSeats(customerId: string, plan: string, seats: z.output<typeof seatsBody>): number {
    const count = seats[seatFieldOf(plan)];
    if (count === undefined || Object.keys(seats).length > 1) {
      throw invalid(`${plan} takes seats.${seatFieldOf(plan)} alone`);
    }
    if (count < this.holdings.usersOf(customerId).length) {
      throw invalid('There would be fewer seats than users');
    }
    return count;
  }
}

export function subscriptionRoutes(holdings: Holdings): Record<string, Route> {
  const api = new Subscriptions(holdings);
  const one = '/customers/:customer/subscriptions/:id';
  return {
    'GET /subscriptions': (request) => api.list(request),
    'POST /customers/:customer/subscriptions': (request, customer) => api.insert(request, customer),
    [`GET ${one}`]: (_, customer, id) => api.show(api.byId(customer, id)),
    [`DELETE ${one}`]: (request, customer, id) => api.delete(request, api.byId(customer, id)),
    [`POST ${one}/changeSeats`]: (request, customer, id) =>
      api.changeSeats(request, api.byId(customer, id)),
    [`POST ${one}/changePlan`]: (request, customer, id) =>
      api.changePlan(request, api.byId(customer, id)),
    [`POST ${one}/suspend`]: (_, customer, id) => api.suspend(api.byId(customer, id)),
    [`POST ${one}/activate`]: (_, customer, id) => api.activate(api.byId(customer, id)),
  };
}
