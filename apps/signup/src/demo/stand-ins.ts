import { setTimeout as sleep } from 'node:timers/promises';
import type { ProvisioConfig } from '@provisio/engine';
import { startExternalStandIn } from '@provisio/plugin-external/fake';
import { startGoogleStandIn } from '@provisio/plugin-google/fake';
import { startPowerDnsStandIn } from '@provisio/plugin-powerdns/fake';
import type { Environment } from '../config.js';

export type StandIns = Awaited<ReturnType<typeof startStandIns>>;

/** The three services on loopback. Google's reads its tokens from PowerDNS's, by DNS query. */
export async function startStandIns() {
  const external = await startExternalStandIn({ markerField: 'provisioKey' });
  const powerdns = await startPowerDnsStandIn();
  const google = await startGoogleStandIn({ dns: powerdns.dns, lag: { dnsLookUps: 1 } });
  return { external, google, powerdns };
}

export async function closeStandIns(standIns: StandIns): Promise<void> {
  await Promise.all(Object.values(standIns).map((standIn) => standIn.close()));
}

/** Makes each call take a moment, so that a person can follow the run. */
export function slowDown(standIns: StandIns): void {
  for (const standIn of Object.values(standIns)) {
    standIn.fail({ when: 'before', as: () => sleep(70), times: Infinity });
  }
}

/** The credentials that point the signup's config at these stand-ins. */
export function environmentFor({ external, google, powerdns }: StandIns): Environment {
  return {
    EXTERNAL_URL: external.config.url,
    EXTERNAL_TOKEN: external.config.token,
    EXTERNAL_MARKER_FIELD: external.config.markerField,
    GOOGLE_SERVICE_ACCOUNT: JSON.stringify(google.config.serviceAccount),
    GOOGLE_SUBJECT: google.config.subject,
    GOOGLE_EXTRA_SCOPES: google.config.extraScopes?.join(),
    GOOGLE_RESELLER_URL: google.config.resellerUrl,
    GOOGLE_DIRECTORY_URL: google.config.directoryUrl,
    GOOGLE_SITE_VERIFICATION_URL: google.config.siteVerificationUrl,
    POWERDNS_URL: powerdns.config.url,
    POWERDNS_API_KEY: powerdns.config.apiKey,
    POWERDNS_NAMESERVERS: 'ns1.reseller.example,ns2.reseller.example',
  };
}

/** Drops the waits and rate limits that suit the real services. A stand-in needs none of them. */
export function withoutWaits(config: ProvisioConfig): ProvisioConfig {
  const { google, ...others } = config.providers ?? {};
  const providers: typeof others = {
    ...others,
    google: { config: { ...Object(google?.config), lagMs: 0 } },
  };
  return {
    ...config,
    providers: withEach(providers, { limits: { perSecond: Infinity } }),
    resources: withEach(config.resources, { settleMs: 100, poll: { everyMs: 100, forMs: 60_000 } }),
    retry: { minDelayMs: 50, maxDelayMs: 100 },
  };
}

function withEach<Entry>(entries: Record<string, Entry> = {}, options: NoInfer<Entry>) {
  return Object.fromEntries(
    Object.entries(entries).map(([name, entry]) => [name, { ...entry, ...options }]),
  );
}
