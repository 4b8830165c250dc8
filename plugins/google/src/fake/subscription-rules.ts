// What the subscription methods have in common: bodies, replies and the rules for seats.
import { z } from '@provisio/core';
import { ApiError, invalid } from './api-error.js';
import { isAnnual, isWorkspace, RENEWAL_TYPES } from './catalogue.js';
import { customerNotFound, managedCustomer } from './customers.js';
import type { Holdings, Subscription } from './holdings.js';

export const planName = z.enum(['TRIAL', 'FLEXIBLE', 'ANNUAL_MONTHLY_PAY', 'ANNUAL_YEARLY_PAY']);
export const purchaseOrderId = z.string().max(80).optional();
const seatCount = z.int32().positive().optional();
export const seatsBody = z.strictObject({
  numberOfSeats: seatCount,
  maximumNumberOfSeats: seatCount,
});
export const renewalBody = z.strictObject({ renewalType: z.enum(RENEWAL_TYPES) });

export const conditionNotMet = (message: string) => new ApiError(412, 'conditionNotMet', message);
export const isSuspended = () => new ApiError(400, 'badRequest', 'The subscription is suspended');

const TRIAL_MS = 30 * 24 * 60 * 60_000;

const seatFieldOf = (plan: string) => (isAnnual(plan) ? 'numberOfSeats' : 'maximumNumberOfSeats');

/** The subscriptions that this reseller sells to a customer whom it manages. */
export function resoldTo(holdings: Holdings, customerKey: string) {
  const customer = managedCustomer(holdings, customerKey);
  if (holdings.lags(customer, 'customerUses')) throw customerNotFound();
  const held = holdings.subscriptionsOf(customer.customerId).filter(({ soldBy }) => !soldBy);
  return { customer, held };
}

/** Every user has a Workspace licence. Those of add-ons are given out one by one. */
export function licencesOf(holdings: Holdings, of: Pick<Subscription, 'customerId' | 'skuId'>) {
  return isWorkspace(of.skuId) ? holdings.usersOf(of.customerId).length : 0;
}

export function countSeats(
  holdings: Holdings,
  of: Pick<Subscription, 'customerId' | 'skuId' | 'planName' | 'isInTrial'>,
  seats: z.output<typeof seatsBody>,
): number {
  const field = seatFieldOf(of.planName);
  const count = seats[field];
  if (count === undefined || Object.keys(seats).length > 1) {
    throw invalid(`${of.planName} takes seats.${field} alone`);
  }
  if (count < licencesOf(holdings, of)) throw invalid('There would be fewer seats than users');
  if (of.isInTrial && count > 10) throw invalid('A trial has at most 10 seats');
  return count;
}

export function show(holdings: Holdings, subscription: Subscription) {
  const { planName, seats, isInTrial, suspensionReasons, creationTime, ...others } = subscription;
  const { renewalType, termEndTime, soldBy, ...rest } = others;
  const suspended = suspensionReasons.length > 0;
  const licensedNumberOfSeats = licencesOf(holdings, subscription);
  return {
    kind: 'reseller#subscription',
    ...rest,
    creationTime: String(creationTime),
    plan: {
      planName: planName === 'ANNUAL_MONTHLY_PAY' ? 'ANNUAL' : planName,
      isCommitmentPlan: isAnnual(planName),
      commitmentInterval: termEndTime && { endTime: String(termEndTime) },
    },
    seats: { kind: 'subscriptions#seats', [seatFieldOf(planName)]: seats, licensedNumberOfSeats },
    trialSettings: {
      isInTrial,
      trialEndTime: isInTrial ? String(creationTime + TRIAL_MS) : undefined,
    },
    renewalSettings: renewalType && { kind: 'subscriptions#renewalSettings', renewalType },
    transferInfo: soldBy && { minimumTransferableSeats: minimumSeats(holdings, subscription) },
    status: suspended ? 'SUSPENDED' : 'ACTIVE',
    suspensionReasons: suspended ? suspensionReasons : undefined,
  };
}

export function minimumSeats(holdings: Holdings, subscription: Subscription): number {
  const committed = isAnnual(subscription.planName) ? subscription.seats : 1;
  return Math.max(committed, licencesOf(holdings, subscription));
}
