import { expect, it } from 'vitest';
import { consequences } from '../src/resources/subscription/consequences.js';
import { activationSigns, wantedTerms } from '../src/resources/subscription/terms.js';

const [STARTER, STANDARD] = ['1010020027', '1010020028'];
const flexible = { skuId: STARTER, plan: 'FLEXIBLE', seats: 10 };
const annual = { ...flexible, plan: 'ANNUAL_MONTHLY_PAY' };
const yearly = { ...flexible, plan: 'ANNUAL_YEARLY_PAY' };
const trial = { ...flexible, plan: 'TRIAL' };

/** `was` is the last input, `change` what differs in the new one, and `google` what differs there. */
const want = ({ was, change, google, purpose }) =>
  wantedTerms(
    { inTrial: was.plan === 'TRIAL', ...was, ...google },
    { input: { ...was, ...change }, previous: was, state: was, purpose },
  );

it.each([
  {
    why: 'a seat added to a plan that has lapsed signs no new year',
    was: annual,
    google: { plan: 'FLEXIBLE' },
    change: { seats: 11 },
    gives: { plan: 'FLEXIBLE', seats: 11 },
  },
  {
    why: 'an upgrade of a plan that has lapsed signs no new year',
    was: annual,
    google: { plan: 'FLEXIBLE', seats: 4 },
    change: { skuId: STANDARD },
    gives: { skuId: STANDARD, plan: 'FLEXIBLE', seats: 4 },
  },
  {
    why: 'a repair buys no seats back',
    was: annual,
    google: { seats: 3 },
    purpose: 'repair',
    gives: { seats: 3 },
  },
  {
    why: 'a repair signs no year',
    was: annual,
    google: { plan: 'FLEXIBLE' },
    purpose: 'repair',
    gives: { plan: 'FLEXIBLE' },
  },
  {
    why: 'a repair buys no seats of a plan made annual by hand',
    was: flexible,
    google: { ...annual, seats: 3 },
    purpose: 'repair',
    gives: { ...annual, seats: 3 },
  },
  {
    why: 'a repair puts a flexible cap back',
    was: flexible,
    google: { seats: 3 },
    purpose: 'repair',
    gives: { seats: 10 },
  },
  {
    why: 'a change of renewal buys no seats back',
    was: annual,
    google: { seats: 3 },
    change: { renewal: 'CANCEL' },
    gives: { seats: 3, renewal: 'CANCEL' },
  },
  {
    why: 'a new annual plan does not renew unasked',
    was: flexible,
    change: annual,
    gives: { renewal: 'SWITCH_TO_PAY_AS_YOU_GO' },
  },
  {
    why: 'a trial goes on under a paid plan',
    was: trial,
    change: flexible,
    gives: { endsTrial: false },
  },
  {
    why: 'a trial that ends can grow',
    was: trial,
    change: { ...flexible, endTrial: true, seats: 40 },
    gives: { endsTrial: true, seats: 40 },
  },
  {
    why: 'a trial ends on the plan that the input has, whatever a rollback left',
    was: flexible,
    google: { ...annual, inTrial: true },
    change: { endTrial: true },
    gives: { plan: 'FLEXIBLE' },
  },
  {
    why: 'a repair stops a renewal that the input does not want',
    was: { ...annual, renewal: 'CANCEL' },
    google: { renewal: 'AUTO_RENEW_YEARLY_PAY' },
    purpose: 'repair',
    gives: { renewal: 'CANCEL' },
  },
  {
    why: 'a repair starts no renewal',
    was: { ...annual, renewal: 'AUTO_RENEW_YEARLY_PAY' },
    google: { renewal: 'CANCEL' },
    purpose: 'repair',
    gives: { renewal: 'CANCEL' },
  },
])('$why', ({ gives, ...given }) => {
  expect(want(given)).toMatchObject(gives);
});

it.each([
  { was: annual, change: { seats: 9 }, says: /cannot be reduced/ },
  { was: annual, google: { seats: 6 }, change: { seats: 8 }, says: /would buy some/ },
  { was: annual, change: flexible, says: /cannot be left/ },
  { was: { ...annual, skuId: STANDARD }, change: { skuId: STARTER }, says: /cannot be downgraded/ },
  { was: yearly, change: { skuId: STANDARD }, says: /paid yearly/ },
  { was: flexible, change: trial, says: /back to a trial/ },
  { was: flexible, google: { usedSeats: 7 }, change: { seats: 6 }, says: /7 seats are in use/ },
  { was: trial, change: { ...flexible, seats: 11 }, says: /at most 10/ },
  {
    was: annual,
    google: { inTrial: true },
    change: { skuId: STANDARD },
    says: /start the paid plan/,
  },
  { was: flexible, google: annual, change: { seats: 11 }, says: /Repair the account/ },
  { was: flexible, google: annual, change: { skuId: STANDARD }, says: /Repair the account/ },
  { was: flexible, google: annual, purpose: 'reuse', says: /cannot be left/ },
  { was: annual, change: { seats: 11 }, purpose: 'undo', says: /would cost money/ },
])('refuses with $says', ({ says, ...given }) => {
  expect(() => want(given)).toThrow(says);
});

it.each([
  { was: flexible, change: { seats: 11 }, is: undefined },
  { was: flexible, change: { skuId: STANDARD }, is: undefined },
  { was: flexible, google: annual, change: { seats: 11 }, is: 'irreversible' },
  { was: flexible, change: { plan: annual.plan }, is: 'irreversible' },
  {
    was: flexible,
    google: { inTrial: true, trialEndsAt: '2999-01-01' },
    change: { plan: annual.plan },
    is: undefined,
  },
  {
    was: flexible,
    google: { inTrial: true, trialEndsAt: '2020-01-01' },
    change: { plan: annual.plan },
    is: 'irreversible',
  },
  { was: flexible, change: { transferToken: 'token' }, is: 'refused' },
  // Undoing these two would sign a year, and buy seats.
  { was: annual, google: flexible, change: { plan: 'FLEXIBLE' }, is: 'irreversible' },
  { was: annual, google: { seats: 6 }, change: { seats: 6 }, is: 'irreversible' },
  { was: annual, change: { skuId: STANDARD }, is: 'irreversible' },
  { was: flexible, change: { endTrial: true }, is: 'irreversible' },
  { was: flexible, change: { skuId: 'Google-Vault' }, is: 'refused' },
  { was: { ...flexible, skuId: 'Google-Vault' }, change: { skuId: '1010050001' }, is: 'replaces' },
])('on $was.plan, $change is $is', ({ was, change, google, is }) => {
  const all = consequences({
    previous: was,
    input: { ...was, ...change },
    state: { ...was, ...google },
  });
  expect(Object.keys(all[Object.keys(change)[0]] ?? {})[0]).toBe(is);
});

it.each([
  [{ ...annual, termEndsAt: '2020-01-01' }, true],
  [{ ...annual, termEndsAt: '2999-01-01' }, false],
  [{ ...annual, createdAt: '2020-01-01' }, true],
  [{ ...flexible, createdAt: '2020-01-01' }, false],
])('activating %j signs a year: %s', (subscription, signs) => {
  expect(activationSigns(subscription)).toBe(signs);
});
