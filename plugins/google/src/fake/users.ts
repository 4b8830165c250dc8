import { z } from '@provisio/core';
import type { Route, StandInRequest } from '@provisio/stand-in';
import { ApiError, parseBody } from './api-error.js';
import type { Holdings, User } from './holdings.js';

const namePart = z.string().min(1).max(60);
const name = z.strictObject({ givenName: namePart, familyName: namePart });
const text = z.string().optional();

const insertBody = z.strictObject({
  primaryEmail: z
    .string()
    .toLowerCase()
    .regex(/^[\w'.-]{1,64}@[a-z0-9.-]+$/),
  password: z.string().min(8).max(100),
  name,
  externalIds: z
    .array(z.strictObject({ type: text, customType: text, value: text }))
    .refine((ids) => JSON.stringify(ids).length <= 2_048, 'over 2 KB')
    .optional(),
  suspended: z.boolean().optional(),
  changePasswordAtNextLogin: z.boolean().optional(),
  // Accepted, and silently ignored.
  isAdmin: z.boolean().optional(),
});

const updateBody = insertBody.extend({ name: name.partial() }).partial();

const notFound = () => new ApiError(404, 'notFound', 'Resource Not Found: userKey');
const duplicate = () => new ApiError(409, 'duplicate', 'Entity already exists.');
const forbidden = () =>
  new ApiError(403, 'forbidden', 'Not Authorized to access this resource/api');

function show({ aliases, ...user }: User) {
  const fullName = `${user.name.givenName} ${user.name.familyName}`;
  const json = {
    kind: 'admin#directory#user',
    ...user,
    name: { ...user.name, fullName },
    aliases: aliases.length > 0 ? aliases : undefined,
  };
  return { status: 200, json };
}

export function userRoutes(holdings: Holdings): Record<string, Route> {
  function administered(idOrDomain: string) {
    const customer = holdings.customer(idOrDomain);
    if (customer?.managedBy !== 'this-reseller') throw forbidden();
    return customer;
  }

  const customerOf = (email: string) => administered(email.slice(email.indexOf('@') + 1));

  function existing(key: string): User {
    const user = holdings.user(key);
    if (!user) throw notFound();
    administered(user.customerId);
    return user;
  }

  function writable(key: string): User {
    const user = existing(key);
    if (holdings.lags(user, 'userWrites')) {
      throw new ApiError(412, 'conditionNotMet', 'User creation is not complete.');
    }
    return user;
  }

  function keepLastAdmin(user: User): void {
    const admins = holdings.usersOf(user.customerId).filter(({ isAdmin }) => isAdmin);
    if (holdings.quirks.protectLastAdmin && user.isAdmin && admins.length === 1) {
      throw new ApiError(400, 'invalid', 'The only super admin cannot be removed.');
    }
  }

  function insert(request: StandInRequest) {
    const { password, isAdmin, ...fields } = parseBody(request, insertBody, 400);
    const customer = customerOf(fields.primaryEmail);
    if (holdings.lags(customer, 'customerUses')) throw forbidden();
    if (holdings.user(fields.primaryEmail)) throw duplicate();
    const user = holdings.addUser({ ...fields, customerId: customer.customerId });
    holdings.startLag(user);
    return show(user);
  }

  function get(_: StandInRequest, key: string) {
    const user = existing(key);
    if (!holdings.lags(user, 'userReads')) return show(user);
    throw holdings.quirks.lag?.userReadStatus === 403 ? forbidden() : notFound();
  }

  function update(request: StandInRequest, key: string) {
    const user = writable(key);
    const { password, isAdmin, primaryEmail, name, ...rest } = parseBody(request, updateBody, 400);
    if (primaryEmail && primaryEmail !== user.primaryEmail) {
      if (customerOf(primaryEmail).customerId !== user.customerId) throw forbidden();
      if ((holdings.user(primaryEmail) ?? user) !== user) throw duplicate();
      holdings.renameUser(user, primaryEmail);
    }
    Object.assign(user, rest, { name: { ...user.name, ...name } });
    if (holdings.quirks.conflictOnUpdate) throw duplicate();
    return show(user);
  }

  function makeAdmin(request: StandInRequest, key: string) {
    const user = writable(key);
    const { status } = parseBody(request, z.strictObject({ status: z.boolean() }), 400);
    if (!status) keepLastAdmin(user);
    user.isAdmin = status;
    return { status: 204 };
  }

  function remove(_: StandInRequest, key: string) {
    const user = writable(key);
    keepLastAdmin(user);
    holdings.users.delete(user);
    return { status: 204 };
  }

  return {
    'POST /users': insert,
    'GET /users/:key': get,
    'PUT /users/:key': update,
    'DELETE /users/:key': remove,
    'POST /users/:key/makeAdmin': makeAdmin,
  };
}
