import { HttpError, StepError, z, type Http, type ResourceBuilder } from '@provisio/core';
import { readError } from '../classify.js';
import type { Config } from '../config.js';
import { domainName } from '../domain-name.js';
import { SETTLE_MS } from '../lag.js';

const line = z.string().trim().min(1).max(255);

const address = z.object({
  organizationName: line,
  contactName: line,
  addressLine1: line.optional(),
  addressLine2: line.optional(),
  addressLine3: line.optional(),
  locality: line.optional(),
  region: line.optional(),
  postalCode: line,
  countryCode: z
    .string()
    .toUpperCase()
    .regex(/^[A-Z]{2}$/, 'Expected a country code like US'),
});

const input = address
  .extend({
    domain: domainName,
    alternateEmail: z.email(),
    // Google drops a bad number without a word, so what can be caught is caught here.
    phoneNumber: z
      .string()
      .regex(/^\+\d[\d ().-]{6,}$/, 'Expected a phone number that starts with + and a country code')
      .optional(),
  })
  .refine(({ domain, alternateEmail }) => !alternateEmail.toLowerCase().endsWith(`@${domain}`), {
    path: ['alternateEmail'],
    message: "Must not be on the customer's own domain",
  });

const text = z.string().optional();

const storedAddress = z.object({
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

export const customerState = storedAddress.extend({
  id: z.string(),
  domain: z.string(),
  domainVerified: z.boolean(),
  alternateEmail: text,
  phoneNumber: text,
});

const reply = z.object({
  customerId: z.string(),
  customerDomain: z.string(),
  customerDomainVerified: z.boolean().default(false),
  alternateEmail: text,
  phoneNumber: text,
  postalAddress: storedAddress.optional(),
});

type Input = z.output<typeof input>;
type State = z.output<typeof customerState>;
type Reply = z.output<typeof reply>;

function toBody({ domain, alternateEmail, phoneNumber, ...postalAddress }: Input) {
  return { customerDomain: domain, alternateEmail, phoneNumber, postalAddress };
}

function toState(customer: Reply): State {
  return {
    id: customer.customerId,
    domain: customer.customerDomain,
    domainVerified: customer.customerDomainVerified,
    alternateEmail: customer.alternateEmail,
    phoneNumber: customer.phoneNumber,
    ...customer.postalAddress,
  };
}

/** A customer of Google or of another reseller reads as a stub without these. */
const isManagedHere = (customer: Reply) => !!(customer.postalAddress ?? customer.alternateEmail);

const lookUp = (http: Http, idOrDomain: string) =>
  http.lookUp(['customers', idOrDomain], { schema: reply });

/** Whether these are the details that we send, give or take how Google may tidy them. */
function hasDetails(state: State, wanted: Input): boolean {
  const tidy = (value = '') => value.toLowerCase().replaceAll(/[\s-]/g, '');
  const fields = ['alternateEmail', 'organizationName', 'postalCode', 'countryCode'] as const;
  return fields.every((field) => tidy(state[field]) === tidy(wanted[field]));
}

const isHeldByTeams = (error: unknown) =>
  error instanceof HttpError && /Multiple teams exist/i.test(readError(error.body).message);

export const customer = (resource: ResourceBuilder<Config>) =>
  resource({
    description: 'A resold Google Workspace customer.',
    input,
    state: customerState,
    immutable: ['domain'],
    volatile: ['domainVerified'],
    settleMs: SETTLE_MS,
    // A customer has no field that could carry a marker.
    lookFirst: true,

    async create({ http, input }) {
      return toState(await http.post('customers', { json: toBody(input), schema: reply }));
    },

    async find({ http, input }) {
      try {
        const found = await lookUp(http, input.domain);
        if (!found) return { is: 'absent' };
        if (!isManagedHere(found)) return { is: 'foreign' };
        const state = toState(found);
        return { is: hasDetails(state, input) ? 'present' : 'foreign', state };
      } catch (error) {
        if (isHeldByTeams(error)) return { is: 'foreign' };
        throw error;
      }
    },

    async read({ http, state }) {
      const found = await lookUp(http, state.id);
      return found && isManagedHere(found) ? toState(found) : undefined;
    },

    async update({ http, state, input }) {
      const current = await http.get(['customers', state.id], { schema: reply });
      if (!isManagedHere(current)) {
        throw new StepError('refused', `This reseller no longer manages ${state.domain}.`);
      }
      // The customer may have changed its primary domain since; that is not ours to put back.
      const json = toBody({ ...input, domain: current.customerDomain });
      return toState(await http.put(['customers', state.id], { json, schema: reply }));
    },

    delete: { impossible: 'Google has no way to delete a customer.' },
  });
