import { z } from '@provisio/core';
import type { Route, StandInRequest } from '@provisio/stand-in';
import { ApiError, invalid, parseBody } from './api-error.js';
import type { Customer, Holdings } from './holdings.js';

const required = z.string().min(1).max(255);
const optional = z.string().max(255).optional();

const body = z
  .strictObject({
    customerDomain: z
      .string()
      .toLowerCase()
      .regex(/^(?!www\.)([a-z0-9-]+\.)+[a-z0-9-]+$/),
    customerType: z.literal('domain').optional(),
    alternateEmail: z.email(),
    phoneNumber: z
      .string()
      .transform((number) =>
        /^\+[1-9]\d{7,14}$/.test(number.replaceAll(/[ ().-]/g, '')) ? number : undefined,
      )
      .optional(),
    postalAddress: z.strictObject({
      contactName: required,
      organizationName: required,
      postalCode: required,
      countryCode: z.string().regex(/^[A-Z]{2}$/),
      addressLine1: optional,
      addressLine2: optional,
      addressLine3: optional,
      locality: optional,
      region: optional,
    }),
  })
  .refine(
    ({ alternateEmail, customerDomain }) =>
      !alternateEmail.toLowerCase().endsWith(`@${customerDomain}`),
    "alternateEmail is on the customer's domain",
  );

export const customerNotFound = () => new ApiError(404, 'notFound', 'Customer not found');

export const notManaged = () => new ApiError(403, 'forbidden', 'Forbidden');

/** The customer, if the request has their transfer token. Undefined if it has none. */
export function transferringCustomer(holdings: Holdings, { query }: StandInRequest, key: string) {
  const token = query.get('customerAuthToken');
  if (token === null) return undefined;
  const customer = holdings.customer(key);
  if (!customer || holdings.transferTokens.get(customer.customerId) !== token) throw notManaged();
  return customer;
}

export function managedCustomer(holdings: Holdings, idOrDomain: string): Customer {
  const customer = holdings.customer(idOrDomain);
  if (!customer) throw customerNotFound();
  if (customer.managedBy !== 'this-reseller') throw notManaged();
  return customer;
}

export function customerRoutes(holdings: Holdings): Record<string, Route> {
  function show(held: Customer) {
    const { managedBy, domainVerified, ...customer } = held;
    const { customerId, customerDomain } = customer;
    const stub = { kind: 'reseller#customer', customerId, customerDomain, customerType: 'domain' };
    if (managedBy !== 'this-reseller') return { status: 200, json: stub };
    const customerDomainVerified = holdings.isVerified(held, customerDomain);
    const postalAddress = { kind: 'customers#address', ...customer.postalAddress };
    return { status: 200, json: { ...stub, ...customer, postalAddress, customerDomainVerified } };
  }

  function insert(request: StandInRequest) {
    const fields = parseBody(request, body);
    const transferring = transferringCustomer(holdings, request, fields.customerDomain);
    if (transferring && transferring.managedBy !== 'this-reseller') {
      for (const each of holdings.subscriptionsOf(transferring.customerId)) {
        each.soldBy ??= transferring.managedBy;
      }
      return show(Object.assign(transferring, fields, { managedBy: 'this-reseller' }));
    }
    if (holdings.ownerOf(fields.customerDomain)) {
      throw new ApiError(409, 'duplicate', 'Resource already exists');
    }
    const customer = holdings.addCustomer({ ...fields, managedBy: 'this-reseller' });
    holdings.startLag(customer);
    return show(customer);
  }

  function get(_: StandInRequest, key: string) {
    const customer = holdings.customer(key);
    if (!customer || holdings.lags(customer, 'customerReads')) throw customerNotFound();
    if (customer.managedBy === 'teams') {
      throw new ApiError(400, 'badRequest', 'Multiple teams exist on this domain');
    }
    return show(customer);
  }

  function replace(request: StandInRequest, key: string) {
    const customer = managedCustomer(holdings, key);
    const fields = parseBody(request, body);
    if (fields.customerDomain !== customer.customerDomain) {
      throw invalid('customerDomain cannot be changed here');
    }
    return show(Object.assign(customer, { phoneNumber: undefined }, fields));
  }

  return {
    'POST /customers': insert,
    'GET /customers/:customer': get,
    'PUT /customers/:customer': replace,
  };
}
