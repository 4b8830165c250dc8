import { randomBytes } from 'node:crypto';
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import { onTestFinished } from 'vitest';
import { environmentFor, withoutWaits } from '../src/demo/stand-ins.js';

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
