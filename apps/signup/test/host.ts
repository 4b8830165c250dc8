import { randomBytes } from 'node:crypto';
import { Resolver } from 'node:dns/promises';
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import { expect, onTestFinished } from 'vitest';
import { FIRST_STEP, signupConfig } from '../src/config.js';
import { signupOf } from '../src/demo/customers.js';
import {
  closeStandIns,
  environmentFor,
  startStandIns,
  withoutWaits,
} from '../src/demo/stand-ins.js';

/** Closes something when the test ends, after whatever was opened later. */
export async function opened(opening) {
  const thing = await opening;
  onTestFinished(() => thing.close());
  return thing;
}

/** The environment for these services and a fresh database. */
export async function environmentWithDatabase(services) {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  const key = randomBytes(32).toString('base64');
  return { ...environmentFor(services), DATABASE_URL: database.url, PROVISIO_KEY: key };
}

export const startHost = (config) => opened(createProvisio(withoutWaits(config)));

export const typesAt = (service) => service.objects().map(({ type }) => type);

export const WHOLE_SIGNUP = ['customer', 'subscription', 'user', 'admin', 'verification'];

/** What stays at Google once the subscription has been handed back. */
export const HANDED_BACK = ['customer', 'user', 'admin'];

export const PASSWORD = 'first-sign-in';

export async function ask({ host, port }, name, type) {
  const resolver = new Resolver();
  resolver.setServers([`${host}:${port}`]);
  return resolver.resolve(name, type).catch((error) => {
    if (['ENODATA', 'ENOTFOUND', 'EREFUSED'].includes(error.code)) return [];
    throw error;
  });
}

export async function startServices() {
  const standIns = await startStandIns();
  onTestFinished(() => closeStandIns(standIns));
  standIns.google.quirks.lag = {};
  return { ...standIns, environment: await environmentWithDatabase(standIns) };
}

/** The signup on the stand-ins, and ways to act on the account `acme`. */
export async function startSignup(services = startServices(), configure = withoutWaits) {
  const { google, environment, ...others } = await services;
  const provisio = await opened(createProvisio(configure(signupConfig(environment))));
  const { account, input } = signupOf('Acme');
  const requestFor = (more) => ({
    account,
    input: { ...input, initialPassword: PASSWORD, ...more },
  });
  const signUp = (more) => provisio.create(FIRST_STEP, requestFor(more));
  return {
    ...others,
    provisio,
    google,
    requestFor,
    signUp,
    update: (input) => provisio.update({ account, input }),
    /** A signup whose admin has accepted Google's terms. */
    async settleIn(more) {
      expect((await signUp(more)).status).toBe('succeeded');
      google.acceptTerms(input.domain);
      google.requests.length = 0;
    },
    held: (type) => google.objects().flatMap((object) => (object.type === type ? object.data : [])),
    sent: (pattern) =>
      google.requests.filter(({ method, path }) => pattern.test(`${method} ${path}`)),
  };
}

export const reasonFor = ({ leftBehind }, resource) =>
  leftBehind.find((each) => each.resource === resource)?.reason;
