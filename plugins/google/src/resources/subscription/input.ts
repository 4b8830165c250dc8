import { secret, z } from '@provisio/core';
import { isEdition, MOST_TRIAL_SEATS } from './products.js';

export const subscriptionInput = z
  .object({
    skuId: z.string().min(1),
    plan: z
      .enum(['FLEXIBLE', 'TRIAL', 'ANNUAL_MONTHLY_PAY', 'ANNUAL_YEARLY_PAY'])
      .default('FLEXIBLE'),
    seats: z.int32().positive(),
    /** What follows an annual plan's year. */
    renewal: z
      .enum([
        'SWITCH_TO_PAY_AS_YOU_GO',
        'CANCEL',
        'AUTO_RENEW_MONTHLY_PAY',
        'AUTO_RENEW_YEARLY_PAY',
        'RENEW_CURRENT_USERS_MONTHLY_PAY',
        'RENEW_CURRENT_USERS_YEARLY_PAY',
        'RENEW_ON_PROPOSED_OFFER',
      ])
      .optional(),
    /** Starts the paid plan now, rather than when the trial runs out. */
    endTrial: z.boolean().optional(),
    /** Takes the subscription over in place of buying it. Used by the create alone. */
    transferToken: secret().min(1).optional(),
    /** The SKUs of the customer's other subscriptions, which Google transfers only along with it. */
    transferWith: z.array(z.string().min(1)).optional(),
  })
  .refine(
    ({ skuId, plan, seats }) => plan !== 'TRIAL' || !isEdition(skuId) || seats <= MOST_TRIAL_SEATS,
    {
      path: ['seats'],
      message: `A trial has at most ${MOST_TRIAL_SEATS} seats`,
    },
  )
  .refine(({ plan, endTrial }) => plan !== 'TRIAL' || !endTrial, {
    path: ['endTrial'],
    message: 'Give a paid plan to end a trial',
  });

export type Input = z.output<typeof subscriptionInput>;
