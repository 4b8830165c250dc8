import { StepError, z, type Http } from '@provisio/core';

export const subscriptionState = z.object({
  /** `<customerId>/<skuId>`, because Google's own id changes with every update. */
  id: z.string(),
  subscriptionId: z.string(),
  customerId: z.string(),
  skuId: z.string(),
  plan: z.string(),
  seats: z.number().optional(),
  purchaseOrderId: z.string().optional(),
  /** By the reseller. Google's own suspensions show in `status` and `suspensionReasons`. */
  suspended: z.boolean(),
  status: z.string(),
  suspensionReasons: z.array(z.string()),
  inTrial: z.boolean(),
  createdAt: z.string().optional(),
});

export type Subscription = z.output<typeof subscriptionState>;

const reply = z.object({
  subscriptionId: z.string(),
  customerId: z.string(),
  skuId: z.string(),
  plan: z.object({ planName: z.string() }),
  seats: z
    .object({ numberOfSeats: z.number().optional(), maximumNumberOfSeats: z.number().optional() })
    .default({}),
  purchaseOrderId: z.string().optional(),
  status: z.string().default('ACTIVE'),
  suspensionReasons: z.array(z.string()).default([]),
  trialSettings: z.object({ isInTrial: z.boolean().optional() }).default({}),
  creationTime: z.coerce.number().optional(),
});

export const subscriptionReply = reply.transform((found): Subscription => {
  const plan = found.plan.planName === 'ANNUAL' ? 'ANNUAL_MONTHLY_PAY' : found.plan.planName;
  const { numberOfSeats, maximumNumberOfSeats } = found.seats;
  return {
    id: `${found.customerId}/${found.skuId}`,
    subscriptionId: found.subscriptionId,
    customerId: found.customerId,
    skuId: found.skuId,
    plan,
    seats: plan.startsWith('ANNUAL') ? numberOfSeats : maximumNumberOfSeats,
    purchaseOrderId: found.purchaseOrderId,
    suspended: found.suspensionReasons.includes('RESELLER_INITIATED'),
    status: found.status,
    suspensionReasons: found.suspensionReasons,
    inTrial: found.trialSettings.isInTrial ?? plan === 'TRIAL',
    createdAt: found.creationTime ? new Date(found.creationTime).toISOString() : undefined,
  };
});

const page = z.object({
  subscriptions: z.array(subscriptionReply).default([]),
  nextPageToken: z.string().optional(),
});

export function pathOf({ customerId, subscriptionId }: Subscription): string[] {
  return ['customers', customerId, 'subscriptions', subscriptionId];
}

/** Empty for a customer that Google does not know, or does not know yet. */
export async function listSubscriptions(http: Http, customerId: string): Promise<Subscription[]> {
  const all: Subscription[] = [];
  let pageToken: string | undefined;
  do {
    const options = { query: { customerId, maxResults: 100, pageToken }, schema: page };
    const found = await http.lookUp('subscriptions', options);
    if (!found && pageToken) {
      throw new StepError('try-later', 'Google lost its place in the list of subscriptions.');
    }
    all.push(...(found?.subscriptions ?? []));
    pageToken = found?.nextPageToken;
  } while (pageToken);
  return all;
}

/** The same SKU is not enough: ours may have been cancelled and another bought in its place. */
function isSame(stored: Subscription, candidate: Subscription): boolean {
  const shares = (field: 'subscriptionId' | 'purchaseOrderId' | 'createdAt') =>
    !!stored[field] && stored[field] === candidate[field];
  if (stored.skuId !== candidate.skuId) return false;
  return shares('subscriptionId') || shares('purchaseOrderId') || shares('createdAt');
}

/** The stored subscription as it is now, under its present id. Throws `gone` if there is none. */
export async function locate(http: Http, stored: Subscription): Promise<Subscription> {
  const all = await listSubscriptions(http, stored.customerId);
  const listed = all.find((candidate) => isSame(stored, candidate));
  // The list may be behind, so the last known id gets the last word.
  return listed ?? http.get(pathOf(stored), { schema: subscriptionReply });
}
