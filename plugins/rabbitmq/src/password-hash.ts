import { createHash } from 'node:crypto';

const SALT_BYTES = 4;

/** Checks RabbitMQ's `base64(salt + hash(salt + password))`. Null for a scheme that is not built in. */
export function matchesHash(password: string, stored: string, scheme: string): boolean | null {
  const algorithm = /^rabbit_password_hashing_(sha256|sha512|md5)$/.exec(scheme)?.[1];
  if (!algorithm) return null;
  const bytes = Buffer.from(stored, 'base64');
  const digest = createHash(algorithm).update(bytes.subarray(0, SALT_BYTES)).update(password);
  return digest.digest().equals(bytes.subarray(SALT_BYTES));
}
