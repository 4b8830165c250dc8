import { createPrivateKey } from 'node:crypto';
import { secret, z } from '@provisio/core';

const url = z.url({ protocol: /^https?$/ });

function isRsaKey(pem: string): boolean {
  try {
    return createPrivateKey(pem).asymmetricKeyType === 'rsa';
  } catch {
    return false;
  }
}

export const config = z.strictObject({
  /** The service account's key file, parsed. */
  serviceAccount: z.object({
    client_email: z.email(),
    private_key: secret().refine(isRsaKey, 'Expected an RSA private key in PEM form'),
    private_key_id: z.string().optional(),
    token_uri: url.default('https://oauth2.googleapis.com/token'),
  }),
  /** The admin of the reseller's own domain whom the service account acts as. */
  subject: z.email().toLowerCase(),
  /** Delegated beyond the three that a signup needs: for groups, and for further domains. */
  extraScopes: z.array(z.enum(['admin.directory.group', 'admin.directory.domain'])).default([]),
  /** How an add-on is removed. Workspace itself can only be handed back to Google. */
  deletionType: z.enum(['cancel', 'transfer_to_direct']).default('cancel'),
  resellerUrl: url.default('https://reseller.googleapis.com/apps/reseller/v1'),
  directoryUrl: url.default('https://admin.googleapis.com/admin/directory/v1'),
  siteVerificationUrl: url.default('https://www.googleapis.com/siteVerification/v1'),
  timeoutMs: z.int().positive().default(60_000),
  /** The least wait after throttling that names no time of its own. */
  throttleDelayMs: z.int().nonnegative().default(5_000),
  /** For this long after an object is made, "not found" is taken for lag, not for a deletion. */
  lagMs: z.int().nonnegative().default(60_000),
});

export type Config = z.output<typeof config>;
