import { z } from '@provisio/core';
import type { Route, StandInRequest } from '@provisio/stand-in';
import { ApiError, parseBody } from './api-error.js';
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

export function managedCustomer(holdings: Holdings, idOrDomain: string): Customer {
  const customer = holdings.customer(idOrDomain);
  if (!customer) throw customerNotFound();
  if (customer.managedBy !== 'this-reseller') throw new ApiError(403, 'forbidden', 'Forbidden');
  return customer;
}

export function customerRoutes(holdings: Holdings): Record<string, Route> {
  function show({ managedBy, ...customer }: Customer) {
    const { customerId, customerDomain } = customer;
    const stub = { kind: 'reseller#customer', customerId, customerDomain, customerType: 'domain' };
    if (managedBy !== 'this-reseller') return { status: 200, json: stub };
    const owners = holdings.sites.get(customerDomain)?.owners ?? [];
    const customerDomainVerified = holdings
      .usersOf(customerId)
      .some((user) => user.isAdmin && owners.includes(user.primaryEmail));
    const postalAddress = { kind: 'customers#address', ...customer.postalAddress };
    return { status: 200, json: { ...stub, ...customer, postalAddress, customerDomainVerified } };
  }

  function insert(request: StandInRequest) {
    const fields = parseBody(request, body, 403);
    if (holdings.customer(fields.customerDomain)) {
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
    const fields = parseBody(request, body, 403);
    if (fields.customerDomain !== customer.customerDomain) {
      throw new ApiError(403, 'invalid', 'customerDomain cannot be changed here');
    }
    return show(Object.assign(customer, { phoneNumber: undefined }, fields));
  }

  return {
    'POST /customers': insert,
    'GET /customers/:customer': get,
    'PUT /customers/:customer': replace,
  };
}
