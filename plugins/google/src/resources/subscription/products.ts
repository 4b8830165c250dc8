/** Whether a SKU is an edition of Workspace itself. A customer has one, and the rest are add-ons. */
export const isEdition = (skuId: string) =>
  /^(10100[26]\d{4}|Google-Apps(-Unlimited|-For-Business|-Lite)?)$/.test(skuId);

const LOWEST_FIRST = [
  'Google-Apps-For-Business',
  '1010020027', // Business Starter
  'Google-Apps-Unlimited',
  '1010020028', // Business Standard
  '1010020025', // Business Plus
  '1010020026', // Enterprise Standard
  '1010020020', // Enterprise Plus
];

/** False for editions that Google does not rank, which it then judges itself. */
export const isDowngrade = (from: string, to: string) =>
  LOWEST_FIRST.includes(to) && LOWEST_FIRST.indexOf(to) < LOWEST_FIRST.indexOf(from);

export const isAnnual = (plan: string) => plan.startsWith('ANNUAL');

export const MOST_TRIAL_SEATS = 10;
