import { resolve } from 'node:path';
import { ProvisioError, secret, z } from '@provisio/core';
import { defineConfig, type ProvisioConfig } from '@provisio/engine';
// Only their types are imported. The engine finds the plugins through package.json.
import type {} from '@provisio/plugin-external';
import type {} from '@provisio/plugin-google';
import type {} from '@provisio/plugin-powerdns';

export type Environment = Record<string, string | undefined>;

/** The step that starts a signup. Triggers and needs pull in all the others. */
export const FIRST_STEP = 'external::create-user';

const signup = z.object({
  /** Where the customer can be reached already, outside their new domain. */
  email: z.email(),
  givenName: z.string(),
  familyName: z.string(),
  username: z.string(),
  initialPassword: secret().optional(),
  domain: z.string(),
  organizationName: z.string(),
  postalCode: z.string(),
  countryCode: z.string(),
  skuId: z.string(),
  seats: z.int().positive(),
});

export type Signup = z.input<typeof signup>;

const fullName = ({ givenName, familyName }: Signup) => `${givenName} ${familyName}`;

export function signupConfig(environment: Environment): ProvisioConfig {
  return defineConfig({
    root: import.meta.url,
    // In full, since the CLI would look for a relative folder beside the config file.
    database: environment.DATABASE_URL || resolve('.provisio'),
    encryptionKey: environment.PROVISIO_KEY,
    input: signup,

    providers: {
      external: {
        config: {
          url: environment.EXTERNAL_URL,
          token: environment.EXTERNAL_TOKEN,
          markerField: environment.EXTERNAL_MARKER_FIELD,
        },
      },
      google: {
        config: {
          serviceAccount: parseKey(environment.GOOGLE_SERVICE_ACCOUNT),
          subject: environment.GOOGLE_SUBJECT,
          resellerUrl: environment.GOOGLE_RESELLER_URL,
          directoryUrl: environment.GOOGLE_DIRECTORY_URL,
          siteVerificationUrl: environment.GOOGLE_SITE_VERIFICATION_URL,
        },
      },
      powerdns: {
        config: { url: environment.POWERDNS_URL, apiKey: environment.POWERDNS_API_KEY },
      },
    },

    resources: {
      'external.user': {
        input: ({ account }) => ({ email: account.input.email, name: fullName(account.input) }),
      },
      'google.customer': {
        needs: { owner: 'external.user' },
        input: ({ account, needs }) => ({
          ...account.input,
          contactName: fullName(account.input),
          alternateEmail: needs.owner.email,
        }),
      },
      'google.subscription': {},
      'google.user': { needs: { licence: 'google.subscription' } },
      'google.admin': {},
      'google.token': {},
      'powerdns.zone': {
        ifPresent: 'use',
        input: ({ account }) => ({
          name: account.input.domain,
          nameservers: environment.POWERDNS_NAMESERVERS?.split(',').map((name) => name.trim()),
        }),
      },
      'powerdns.record': {
        needs: { token: 'google.token', zone: 'powerdns.zone' },
        input: ({ needs: { token } }) => ({
          zone: token.domain,
          name: token.domain,
          type: 'TXT',
          value: token.token,
        }),
      },
      'google.verification': {
        // Google will not un-verify a domain while its record stands.
        needs: { record: { resource: 'powerdns.record', removeFirst: true } },
      },
    },

    steps: {
      'external::create-user': { onSuccess: ['google::create-customer'] },
      'google::create-customer': {
        onSuccess: ['google::create-subscription', 'google::get-token'],
      },
      'google::create-subscription': { onSuccess: ['google::create-user'] },
      'google::create-user': { onSuccess: ['google::create-admin'] },
      'google::get-token': { onSuccess: ['google::verify'] },
    },
  });
}

function parseKey(json: string | undefined) {
  try {
    return json ? JSON.parse(json) : undefined;
  } catch {
    // The parser's own message would quote the key.
    throw new ProvisioError(
      'invalid-config',
      "GOOGLE_SERVICE_ACCOUNT is not JSON. Set it to the text of the service account's key file.",
    );
  }
}
