import type { z } from '@provisio/core';
import { startStandIn, type Fault, type StandInService } from '@provisio/stand-in';
import type { config } from '../config.js';
import { APIS, serveApis } from './apis.js';
import { byHand, type ByHand } from './by-hand.js';
import { Holdings } from './holdings.js';
import type { GoogleQuirks, GoogleStandInOptions } from './options.js';
import { tokenFor } from './site-verification.js';
import {
  CLIENT_EMAIL,
  RESELLER_ADMIN,
  scope,
  serviceAccountKeys,
  TokenEndpoint,
} from './token-endpoint.js';
import { TxtRecords } from './txt-records.js';

export type { GoogleQuirks, GoogleStandInOptions };

export interface GoogleStandIn extends StandInService<z.input<typeof config>>, ByHand {
  /** Can be changed while it runs. Lag applies to objects made from then on. */
  readonly quirks: GoogleQuirks;
  /** Sets the TXT values at a name, for a stand-in that has neither `dns` nor `resolveTxt`. */
  publishTxt(name: string, values: readonly string[]): void;
  /** The TXT value that verifies a domain for an account: by default, the config's `subject`. */
  verificationToken(domain: string, account?: string): string;
  /** Throttles the next calls to an API, in the way that API does it. */
  throttle(api: 'reseller' | 'directory' | 'siteVerification', times?: number): Fault;
  /** Makes every access token issued so far answer 401. */
  expireTokens(): void;
}

const EXTRA_SCOPES = ['admin.directory.group', 'admin.directory.domain'] as const;

/** A stand-in for Google's OAuth server and its Reseller, Directory and Site Verification APIs. */
export async function startGoogleStandIn(given: GoogleStandInOptions = {}): Promise<GoogleStandIn> {
  const options = { ...given };
  const holdings = new Holdings(options);
  const records = new TxtRecords(options);
  const tokens = new TokenEndpoint(options);
  const { privateKey } = await serviceAccountKeys();
  const server = await startStandIn(serveApis(holdings, records, tokens));

  return {
    ...server,
    ...byHand(holdings),
    config: {
      serviceAccount: {
        client_email: CLIENT_EMAIL,
        private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
        private_key_id: 'stand-in',
        token_uri: `${server.url}/token`,
      },
      subject: RESELLER_ADMIN,
      extraScopes: EXTRA_SCOPES.filter((name) => tokens.isDelegated(scope(name))),
      resellerUrl: server.url + APIS.reseller.base,
      directoryUrl: server.url + APIS.directory.base,
      siteVerificationUrl: server.url + APIS.siteVerification.base,
      throttleDelayMs: 0,
      lagMs: 0,
    },
    quirks: options,
    objects: () => structuredClone(holdings.entries()),
    publishTxt(name, values) {
      if (options.dns ?? options.resolveTxt) {
        throw new Error('This stand-in reads its TXT records through dns or resolveTxt.');
      }
      records.published.set(name, values);
    },
    verificationToken: (domain, account = RESELLER_ADMIN) => tokenFor(account, domain),
    throttle(api, times) {
      const { base, throttled } = APIS[api];
      const on = ({ path }: { path: string }) => path.startsWith(base);
      return server.fail({ on, when: 'before', as: throttled, times });
    },
    expireTokens: () => tokens.expireAll(),
  };
}
