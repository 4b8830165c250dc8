// Google's products and plans, apart from the plugin's own reading of them.

/** The Workspace editions that can be switched among, lowest first. */
const LADDER = ['1010020027', '1010020028', '1010020025', '1010020026', '1010020020'];

const OTHER_EDITIONS = [
  ...['1010060001', '1010060003', '1010060005', '1010020029', '1010020030', '1010020031'],
  ...['1010020034', '1010020035', '1010020036'],
  ...['Google-Apps-Unlimited', 'Google-Apps-For-Business', 'Google-Apps-Lite'],
];

export const isWorkspace = (skuId: string) => [...LADDER, ...OTHER_EDITIONS].includes(skuId);

export const isDowngrade = (from: string, to: string) =>
  LADDER.includes(to) && LADDER.indexOf(to) < LADDER.indexOf(from);

export const isAnnual = (plan: string) => plan.startsWith('ANNUAL');

export const RENEWAL_TYPES = [
  'AUTO_RENEW_YEARLY_PAY',
  'AUTO_RENEW_MONTHLY_PAY',
  'RENEW_CURRENT_USERS_YEARLY_PAY',
  'RENEW_CURRENT_USERS_MONTHLY_PAY',
  'RENEW_ON_PROPOSED_OFFER',
  'SWITCH_TO_PAY_AS_YOU_GO',
  'CANCEL',
] as const;

const YEAR_MS = 365 * 24 * 60 * 60_000;

/** The fields of a plan that begins now. Unless told otherwise, an annual one renews by itself. */
export function beginPlan(planName: string, renewalType?: string) {
  if (!isAnnual(planName)) return { planName, renewalType: undefined, termEndTime: undefined };
  return {
    planName,
    renewalType: renewalType ?? planName.replace('ANNUAL', 'RENEW_CURRENT_USERS'),
    termEndTime: Date.now() + YEAR_MS,
  };
}
