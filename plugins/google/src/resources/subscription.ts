import { StepError, z, type Http, type ResourceBuilder } from '@provisio/core';
import { waitWhileNotFound } from '../classify.js';
import type { Config } from '../config.js';
import { doubtingGone, LAG_POLL, SETTLE_MS } from '../lag.js';
import { customerState } from './customer.js';
import {
  listSubscriptions,
  locate,
  pathOf,
  subscriptionReply,
  subscriptionState,
  type Subscription,
} from './subscription-look-up.js';

const input = z.object({
  skuId: z.string().min(1),
  plan: z
    .enum(['FLEXIBLE', 'TRIAL', 'ANNUAL_MONTHLY_PAY', 'ANNUAL_YEARLY_PAY'])
    .default('FLEXIBLE'),
  seats: z.int32().positive(),
});

function seatsFor({ plan, seats }: z.output<typeof input>) {
  return plan.startsWith('ANNUAL') ? { numberOfSeats: seats } : { maximumNumberOfSeats: seats };
}

/** The marker is the purchase order id, which Google prints on the invoice. */
const markerFor = (key: string) => `provisio-${key}`;

/** A 404 for an id that was just looked up means that the id moved on, not that nothing is left. */
async function whileIdHolds<Result>(call: Promise<Result>): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    if (!(error instanceof StepError) || error.code !== 'gone') throw error;
    const message = 'The subscription changed between looking it up and using its id.';
    throw new StepError('try-later', message, { cause: error });
  }
}

function change(
  http: Http,
  current: Subscription,
  verb: 'changePlan' | 'changeSeats' | 'suspend' | 'activate',
  json?: object,
): Promise<Subscription> {
  return whileIdHolds(http.post([...pathOf(current), verb], { json, schema: subscriptionReply }));
}

const currentOf = (context: { http: Http; config: Config; state: Subscription }) =>
  doubtingGone(context, () => locate(context.http, context.state));

export const subscription = (resource: ResourceBuilder<Config>) =>
  resource({
    description: "A customer's subscription to one SKU.",
    input,
    state: subscriptionState,
    needs: { customer: { resource: 'customer', state: customerState } },
    immutable: ['skuId'],
    volatile: ['subscriptionId', 'createdAt', 'status', 'suspensionReasons', 'inTrial'],
    settleMs: SETTLE_MS,
    poll: LAG_POLL,
    // Google does not say what ordering a SKU twice does, so it is never tried.
    lookFirst: true,
    lock: ({ input, needs }) => `subscription:${needs.customer.id}/${input.skuId}`,

    create: ({ http, input, needs, key }) =>
      http.post(['customers', needs.customer.id, 'subscriptions'], {
        // Without this Google may choose to upgrade or transfer another subscription.
        query: { action: 'buy' },
        json: {
          customerId: needs.customer.id,
          skuId: input.skuId,
          plan: { planName: input.plan },
          seats: seatsFor(input),
          purchaseOrderId: markerFor(key),
        },
        schema: subscriptionReply,
        classify: waitWhileNotFound,
      }),

    async find({ http, input, needs, key }) {
      const all = await listSubscriptions(http, needs.customer.id);
      const ours = all.find(({ purchaseOrderId }) => purchaseOrderId === markerFor(key));
      if (ours) return { is: 'ours', state: ours };
      const other = all.find(({ skuId }) => skuId === input.skuId);
      return other ? { is: 'foreign', state: other } : { is: 'absent' };
    },

    read: currentOf,

    async readById({ http, needs, id }) {
      const all = await listSubscriptions(http, needs.customer.id);
      return all.find((each) => each.id === id || each.subscriptionId === id);
    },

    async update(context) {
      const { http, input } = context;
      const current = await currentOf(context);
      if (current.plan !== input.plan) {
        return change(http, current, 'changePlan', {
          planName: input.plan,
          seats: seatsFor(input),
          purchaseOrderId: current.purchaseOrderId,
        });
      }
      if (current.seats === input.seats) return current;
      return change(http, current, 'changeSeats', seatsFor(input));
    },

    async delete(context) {
      const query = { deletionType: context.config.deletionType };
      const current = await currentOf(context);
      await whileIdHolds(context.http.delete(pathOf(current), { query }));
    },

    async suspend(context) {
      const current = await currentOf(context);
      if (current.suspended) return current;
      if (current.inTrial) return { impossible: 'Google does not suspend a trial.' };
      if (current.status !== 'ACTIVE') {
        const why = current.suspensionReasons.join(', ') || current.status;
        return {
          impossible: `Google suspends only active subscriptions, and this is not: ${why}.`,
        };
      }
      return change(context.http, current, 'suspend');
    },

    async resume(context) {
      const current = await currentOf(context);
      return current.suspended ? change(context.http, current, 'activate') : current;
    },
  });
