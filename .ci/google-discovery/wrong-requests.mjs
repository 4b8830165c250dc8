import { matchMethod, validate } from './validate.mjs';

const INSERT = 'reseller.subscriptions.insert';
const LIST = 'reseller.subscriptions.list';
const DELETE = 'reseller.subscriptions.delete';
const USER = 'directory.users.insert';

/** The method of a real request, a way to spoil it, and the complaint that must follow. */
export const WRONG_REQUESTS = [
  [INSERT, (request) => (request.method = 'PUT'), /no such method/],
  [INSERT, (request) => (request.url += '/buy'), /no such method/],
  [INSERT, (request) => (request.url = request.url.replace('reseller.', 'www.')), /no such method/],
  [INSERT, (request) => (request.scopes = []), /none of its scopes/],
  [INSERT, ({ query }) => query.set('action', 'purchase'), /action is not one of/],
  [INSERT, ({ query }) => query.set('requestId', '1'), /unknown parameter requestId/],
  [INSERT, ({ json }) => (json.plan.name = 'TRIAL'), /unknown field body.plan.name/],
  [INSERT, ({ json }) => (json.seats.numberOfSeats = '5'), /not of type integer/],
  [LIST, ({ query }) => query.set('maxResults', '101'), /out of range/],
  [LIST, ({ query }) => query.append('customerId', 'C1'), /repeated/],
  [DELETE, ({ query }) => query.delete('deletionType'), /deletionType is required/],
  [DELETE, (request) => (request.batchUrl = `${request.url}/batch`), /wrong URL/],
  [DELETE, (request) => (request.json = {}), /takes no body/],
  [USER, ({ json }) => delete json.name.givenName, /givenName is required/],
  [USER, ({ json }) => (json.isAdmin = true), /isAdmin is read-only/],
  [USER, ({ json }) => (json.externalIds = [{ id: '1' }]), /unknown field body.externalIds/],
];

/** Shows that the check can fail, by naming each wrong request that it lets through. */
export function findUncaught(methods, requests) {
  return WRONG_REQUESTS.flatMap(([id, spoil, complaint]) => {
    const real = requests.find((request) => matchMethod(methods, request)?.id === id);
    if (!real) return [`The plugin sent no ${id} to spoil.`];
    const wrong = {
      ...real,
      query: new URLSearchParams(real.query),
      json: structuredClone(real.json),
    };
    spoil(wrong);
    const caught = validate(methods, wrong).some((problem) => complaint.test(problem));
    return caught ? [] : [`A wrong ${id} drew no complaint like ${complaint}.`];
  });
}
