import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startCloudflareStandIn } from '@provisio/plugin-cloudflare/fake';
import { startExternalStandIn } from '@provisio/plugin-external/fake';
import { startGoogleStandIn } from '@provisio/plugin-google/fake';
import { hasPowerDns, startPowerDns } from '@provisio/test-support/powerdns';
import { readmeExample } from '@provisio/test-support/readme-example';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FIRST_STEP, signupConfig } from '../src/config.js';
import { signupOf } from '../src/demo/customers.js';
import { refuseVerification } from '../src/demo/faults.js';
import {
  ask,
  environmentWithDatabase,
  HANDED_BACK,
  opened,
  startHost,
  typesAt,
  WHOLE_SIGNUP,
} from './host.js';

const acme = signupOf('Acme');
const { domain } = acme.input;

const SPF = 'v=spf1 include:_spf.google.com ~all';
const txtValuesAt = async (dns) => (await ask(dns, domain, 'TXT')).flat().sort();

test.skipIf(!hasPowerDns())(
  'on the real PowerDNS, a signup is rolled back, made again on the same customer, and deleted',
  async () => {
    const powerdns = await opened(startPowerDns());
    const external = await opened(startExternalStandIn());
    const google = await opened(startGoogleStandIn({ dns: powerdns.dns }));
    const environment = await environmentWithDatabase({ external, google, powerdns });
    const provisio = await startHost(signupConfig(environment));
    const zones = async () => {
      const { url, apiKey } = powerdns.config;
      const headers = { 'x-api-key': apiKey };
      return (await fetch(`${url}/api/v1/servers/localhost/zones`, { headers })).json();
    };

    const refusal = refuseVerification(google);
    const failed = await provisio.create(FIRST_STEP, acme);
    expect(refusal.fired).toBe(1);
    const [customer] = google.objects();
    expect(failed.status).toBe('rolled-back');
    expect(
      failed.leftBehind.map(({ resource }) => resource.slice('google.'.length)).sort(),
    ).toEqual(typesAt(google).sort());
    expect([typesAt(external), await zones()]).toEqual([[], []]);

    expect(await provisio.create(FIRST_STEP, acme)).toMatchObject({ status: 'succeeded' });
    expect([typesAt(external), typesAt(google)]).toEqual([['user'], WHOLE_SIGNUP]);
    expect(google.objects()[0].id).toBe(customer.id);
    expect(await txtValuesAt(powerdns.dns)).toEqual([google.verificationToken(domain), SPF]);
    expect(await ask(powerdns.dns, domain, 'MX')).toEqual([
      { priority: 1, exchange: 'smtp.google.com' },
    ]);
    expect(await ask(powerdns.dns, domain, 'NS')).toContain('ns2.reseller.example');
    expect(await ask(powerdns.dns, domain, 'SOA')).toMatchObject({
      nsname: 'ns1.reseller.example',
    });

    let publishedAtUnverify;
    const watch = async () => void (publishedAtUnverify = await txtValuesAt(powerdns.dns));
    google.fail({ on: /^DELETE .*\/webResource\//, when: 'before', as: watch });
    const deleted = await provisio.delete({ account: acme.account });
    expect(deleted).toMatchObject({ status: 'succeeded' });
    expect(publishedAtUnverify).toEqual([SPF]);
    expect([typesAt(external), typesAt(google), await zones()]).toEqual([[], HANDED_BACK, []]);
  },
);

/** Loads the README's config from a file inside this package, where its imports resolve. */
async function importReadmeConfig() {
  const folder = await mkdtemp(fileURLToPath(new URL('.readme-', import.meta.url)));
  onTestFinished(() => rm(folder, { recursive: true }));
  const file = join(folder, 'provisio.config.js');
  await writeFile(file, readmeExample(new URL('../README.md', import.meta.url)));
  return (await import(file)).default;
}

test.each([
  ["the README's config", importReadmeConfig, [SPF]],
  [
    "the first release's config",
    async () => (await import('./first-release/cloudflare.config.js')).default,
    [],
  ],
])('%s swaps Cloudflare in for PowerDNS', async (_, importConfig, mailRecords) => {
  const cloudflare = await opened(startCloudflareStandIn({ zones: [domain] }));
  const external = await opened(startExternalStandIn());
  const google = await opened(startGoogleStandIn({ dns: cloudflare.dns }));
  const environment = {
    ...(await environmentWithDatabase({ external, google, powerdns: { config: {} } })),
    CLOUDFLARE_URL: cloudflare.config.url,
    CLOUDFLARE_TOKEN: cloudflare.config.token,
  };
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  // The signup's config reads the environment when it is imported.
  vi.resetModules();
  const provisio = await startHost(await importConfig());

  expect(await provisio.create(FIRST_STEP, acme)).toMatchObject({ status: 'succeeded' });
  expect(typesAt(google)).toEqual(WHOLE_SIGNUP);
  expect(await txtValuesAt(cloudflare.dns)).toEqual([
    google.verificationToken(domain),
    ...mailRecords,
  ]);

  expect(await provisio.delete({ account: acme.account })).toMatchObject({ status: 'succeeded' });
  expect([external, google, cloudflare].flatMap(typesAt)).toEqual(HANDED_BACK);
});
