// Google takes a subscription back only from a customer who has an administrator.
import { StepError } from '@provisio/core';
import { waitWhileNotFound } from '../../classify.js';
import { adminsOf, directory, hasMarker, lookUpUser, markerFor } from '../../directory.js';
import { setAdmin, temporary, userReply, type UserReply } from '../../directory.js';
import { lookUpCustomer } from '../../management.js';
import type { Stored } from './look-up.js';

/**
 * Sees to it that someone can sign in once the customer is Google's. If every admin is suspended, as
 * when a suspended account is deleted, one that Provisio made is reinstated. Gives the address of
 * the admin that `addAdmin` made, if that is who can.
 */
export async function reinstateAnAdmin(context: Stored): Promise<string | undefined> {
  const suspended: UserReply[] = [];
  for await (const admin of adminsOf(context, context.state.customerId)) {
    if (!admin.suspended) return hasMarker(admin, context.key) ? admin.primaryEmail : undefined;
    suspended.push(admin);
  }
  const ours = suspended.find((admin) => hasMarker(admin));
  if (ours) await directory(context).put(['users', ours.id], { json: { suspended: false } });
  return undefined;
}

/**
 * Adds a temporary admin, as Google advises, unless the customer has any. The address comes from the
 * key, so that a retry finds the user and makes no second.
 */
export async function addAdmin(context: Stored): Promise<boolean> {
  const { http, state, key } = context;
  if (!(await adminsOf(context, state.customerId).next()).done) return false;
  const customer = await lookUpCustomer(http, state.customerId);
  if (!customer)
    throw new StepError('not-yet', `Google does not show the customer ${state.customerId}.`);
  const primaryEmail = `admin-${key}@${customer.customerDomain}`;
  const json = {
    primaryEmail,
    name: { givenName: 'Temporary', familyName: 'Admin' },
    ...temporary(),
    recoveryEmail: customer.alternateEmail,
    externalIds: [markerFor(key)],
  };
  const user =
    (await lookUpUser(context, primaryEmail)) ??
    (await directory(context).post('users', {
      json,
      schema: userReply,
      classify: (reply) => (reply.status === 409 ? 'not-yet' : undefined),
    }));
  await setAdmin(context, user.id, true, waitWhileNotFound);
  return true;
}
