// A customer can leave for Google or another reseller at any time. Every call on it is then 403.
import { StepError, z, type Http } from '@provisio/core';
import { hasStatus, readError } from './classify.js';
import type { Config } from './config.js';

export interface Caller {
  http: Http;
  config: Config;
}

const text = z.string().optional();

export const storedAddress = z.object({
  organizationName: text,
  contactName: text,
  addressLine1: text,
  addressLine2: text,
  addressLine3: text,
  locality: text,
  region: text,
  postalCode: text,
  countryCode: text,
});

export const customerReply = z.object({
  customerId: z.string(),
  customerDomain: z.string(),
  customerDomainVerified: z.boolean().default(false),
  alternateEmail: text,
  phoneNumber: text,
  postalAddress: storedAddress.optional(),
});

export type CustomerReply = z.output<typeof customerReply>;

export const lookUpCustomer = (http: Http, idOrDomain: string) =>
  http.lookUp(['customers', idOrDomain], { schema: customerReply });

/** A customer of Google or of another reseller reads as a stub without these. */
export const isManagedHere = (customer: CustomerReply) =>
  !!(customer.postalAddress ?? customer.alternateEmail);

// Told by name, since `instanceof` holds for any StepError.
const LEFT = 'CustomerLeft';

export const hasLeft = (error: unknown) => error instanceof StepError && error.name === LEFT;

/**
 * Makes calls on what a customer has, and works out what a 403 means. If the customer has left, that
 * is `gone`. The Directory API gives one 403 for a customer or user that is too new and for a
 * missing right, so that is polled, and in the second case ends with Google's message.
 */
export async function inCustomer<Result>(
  { http }: { http: Http },
  customerId: string,
  calls: () => Promise<Result>,
): Promise<Result> {
  try {
    return await calls();
  } catch (error) {
    if (!hasStatus(error, 403)) throw error;
    const customer = await lookUpCustomer(http, customerId);
    if (customer && !isManagedHere(customer)) {
      const message = `This reseller no longer manages ${customer.customerDomain}.`;
      throw Object.assign(new StepError('gone', message, { cause: error }), { name: LEFT });
    }
    if (!/^Not Authorized/i.test(readError(error.body).message)) throw error;
    const message = `${error.message} Google may not know the customer everywhere yet. If this lasts, check that the subject is a super administrator, and that the customer allows the reseller access.`;
    throw new StepError('not-yet', message, { cause: error });
  }
}

type IfLeft = { kept: string } | { leftBehind: string };

/** For a delete. What has gone with the customer is still there, so by default it stays on record. */
export async function removeFrom<Result>(
  caller: { http: Http },
  customerId: string,
  removal: () => Promise<Result>,
  ifLeft: IfLeft = { kept: 'It went with the customer, whom this reseller no longer manages.' },
): Promise<Result | IfLeft> {
  try {
    return await inCustomer(caller, customerId, removal);
  } catch (error) {
    if (!hasLeft(error)) throw error;
    return ifLeft;
  }
}
