// What a subscription should become, and whether it can. No I/O.
import { StepError, type Purpose } from '@provisio/core';
import type { Input } from './input.js';
import type { Subscription } from './look-up.js';
import { isAnnual, isDowngrade, isEdition, MOST_TRIAL_SEATS } from './products.js';

export interface Terms {
  skuId: string;
  plan: string;
  seats: number;
  renewal?: string;
}

/** Google's own default differs by SKU, and mostly signs another year. This one signs nothing. */
export const DEFAULT_RENEWAL = 'SWITCH_TO_PAY_AS_YOU_GO';

const YEAR_MS = 365 * 24 * 60 * 60_000;

export const renews = (renewal = '') => renewal.includes('RENEW');

/** Activating an annual plan after its year signs a new one. With offline billing no end is shown. */
export function activationSigns({ plan, termEndsAt, createdAt = '' }: Subscription): boolean {
  const endsAt = termEndsAt ? Date.parse(termEndsAt) : Date.parse(createdAt) + YEAR_MS;
  return isAnnual(plan) && !(endsAt > Date.now());
}

interface Update {
  input: Input;
  previous: Input;
  /** As it was last recorded, which is what the plan was made from. */
  state: Subscription;
  purpose?: Purpose;
}

/**
 * The present terms with the fields that the input changed. The rest stay as Google has them, since
 * a term may have ended in another plan or with fewer seats, and putting that back costs money.
 */
export function wantedTerms(current: Subscription, update: Update): Terms & { endsTrial: boolean } {
  const { input, previous, purpose } = update;
  // A second attempt asks for all of its input, whatever the first one left.
  const changed = (field: keyof Input) => purpose === 'reuse' || input[field] !== previous[field];
  const endsTrial = current.inTrial && changed('endTrial') && input.endTrial === true;
  // A rollback may have left a trial with another plan than the input's.
  const plan = changed('plan') || endsTrial ? input.plan : current.plan;
  // Outside an annual plan, seats are only a cap, which costs nothing to put back.
  const restoresCap = purpose === 'repair' && !isAnnual(plan) && !isAnnual(input.plan);
  const setsSeats = changed('seats') || endsTrial || plan !== current.plan || restoresCap;
  const stopsRenewing =
    purpose === 'repair' && input.renewal !== undefined && !renews(input.renewal);
  const setsRenewal =
    isAnnual(plan) && (changed('renewal') || changed('plan') || endsTrial || stopsRenewing);
  const wanted = {
    skuId: changed('skuId') ? input.skuId : current.skuId,
    plan,
    seats: setsSeats ? input.seats : (current.seats ?? input.seats),
    renewal: setsRenewal ? (input.renewal ?? DEFAULT_RENEWAL) : current.renewal,
    endsTrial,
  };
  const obstacle = current.inTrial
    ? trialObstacle(current, wanted)
    : paidObstacle(current, wanted, update);
  if (obstacle) throw new StepError('refused', obstacle);
  if (wanted.seats < (current.usedSeats ?? 0) && wanted.seats !== current.seats) {
    const message = `${current.usedSeats} seats are in use. Remove users first, and then lower the seats.`;
    throw new StepError('refused', message);
  }
  return wanted;
}

function trialObstacle(current: Subscription, wanted: Terms & { endsTrial: boolean }) {
  if (wanted.endsTrial) return undefined;
  if (wanted.plan === 'TRIAL' && current.plan !== 'TRIAL') return NO_WAY_BACK;
  if (wanted.seats > MOST_TRIAL_SEATS && isEdition(wanted.skuId)) {
    return `A trial has at most ${MOST_TRIAL_SEATS} seats. Set endTrial, with a paid plan, to have more.`;
  }
  if (wanted.skuId !== current.skuId && wanted.plan !== 'TRIAL') {
    return 'Switching the edition would start the paid plan now. Set endTrial if that is meant.';
  }
  return undefined;
}

const NO_WAY_BACK = 'No plan can go back to a trial.';

function paidObstacle(
  current: Subscription,
  wanted: Terms,
  { input, previous, state, purpose }: Update,
) {
  if (wanted.plan === 'TRIAL' && current.plan !== 'TRIAL') return NO_WAY_BACK;
  if (!isAnnual(current.plan)) return undefined;
  const { seats = wanted.seats } = current;
  const isSurprise = ![state.plan, input.plan, previous.plan].some(isAnnual);
  if (isSurprise && (input.seats !== previous.seats || input.skuId !== previous.skuId)) {
    return 'Someone has put it on an annual plan, where this change could not be undone. Repair the account, so that plans show that, and try again.';
  }
  if (wanted.plan !== current.plan) {
    return 'An annual plan cannot be left before its year ends. Set renewal to say what follows it.';
  }
  if (wanted.seats < seats)
    return `The ${seats} seats of an annual plan cannot be reduced before renewal.`;
  if (wanted.seats > seats && input.seats < previous.seats) {
    return `The plan has ${seats} seats now, so lowering the input to ${input.seats} would buy some. To do so, set seats to ${seats} first.`;
  }
  const commits = wanted.seats > seats || wanted.skuId !== current.skuId;
  if (commits && purpose === 'undo')
    return 'It is on an annual plan now, so undoing this would cost money.';
  if (wanted.skuId === current.skuId) return undefined;
  if (current.plan === 'ANNUAL_YEARLY_PAY')
    return 'A plan that is paid yearly cannot change its edition before renewal.';
  if (isDowngrade(current.skuId, wanted.skuId))
    return 'An annual plan cannot be downgraded before renewal.';
  return undefined;
}
