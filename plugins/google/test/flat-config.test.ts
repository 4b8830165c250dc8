// A host that maps nothing, and wires the user beneath the subscription as the first release advised.
import { createProvisio } from '@provisio/engine';
import { createDatabase } from '@provisio/test-support';
import { expect, onTestFinished, test } from 'vitest';
import { startGoogleStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';
import { account as input, apiError } from './connect.js';

const acme = { account: 'acme', input };

async function startHost(resources) {
  const google = await startGoogleStandIn();
  const database = await createDatabase();
  const { extraScopes, ...config } = google.config;
  const provisio = await createProvisio({
    database: database.url,
    encryptionKey: Buffer.alloc(32, 7).toString('base64'),
    plugins: [plugin],
    providers: {
      google: { config: { ...config, deletionType: 'cancel' }, limits: { perSecond: Infinity } },
    },
    resources,
  });
  onTestFinished(async () => {
    await provisio.close();
    await Promise.all([google.close(), database.drop()]);
  });
  return { provisio, google, types: () => google.objects().map(({ type }) => type) };
}

test('the provider as a target makes a signup, and no group, alias or further domain', async () => {
  const { provisio, google, types } = await startHost();
  google.publishTxt(input.domain, [google.verificationToken(input.domain)]);
  expect((await provisio.create('google', acme)).status).toBe('succeeded');
  expect(types()).toEqual(['customer', 'subscription', 'user', 'admin', 'verification']);
});

test('an admin who would go before the subscription stays for it, in a rollback and a deletion', async () => {
  const { provisio, google, types } = await startHost({
    'google.user': { needs: { licence: 'google.subscription' } },
  });
  const refusal = google.fail({
    on: /^POST .*webResource$/,
    when: 'before',
    as: apiError(403, 'forbidden'),
  });
  expect((await provisio.create('google.verification', acme)).status).toBe('rolled-back');
  expect(refusal.fired).toBe(1);
  expect((await provisio.create('google.admin', acme)).status).toBe('succeeded');
  expect(google.canSignIn('ada@acme.example', input.initialPassword)).toBe(true);

  const { status, leftBehind } = await provisio.delete({ account: 'acme' });
  expect(status).toBe('succeeded');
  expect(leftBehind.map(({ resource }) => resource)).toEqual([
    'google.admin',
    'google.user',
    'google.subscription',
    'google.customer',
  ]);
  expect(types()).toEqual(['customer', 'user', 'admin']);
  expect(google.objects()[0].data.managedBy).toBe('google');
});
