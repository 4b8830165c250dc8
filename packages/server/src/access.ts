import { ProvisioError } from '@provisio/core';
import { createHash, timingSafeEqual } from 'node:crypto';
import { Refusal } from './problem.js';

export type Access = 'full' | 'read-only';

export interface Tokens {
  /** Allows everything. At least 16 characters. */
  token: string;
  /** Allows reading and dry runs. */
  readOnlyToken?: string;
}

const USABLE_TOKEN = /^[!-~]{16,}$/;

// Digests have one length, so that comparing them tells nothing about the token's.
const digestOf = (token: string) => createHash('sha256').update(token).digest();

function checkedDigest(option: string, token: unknown): Buffer {
  if (typeof token === 'string' && USABLE_TOKEN.test(token)) return digestOf(token);
  throw new ProvisioError(
    'invalid-config',
    `${option}: expected at least 16 ASCII characters, with no spaces. Make one with: openssl rand -hex 24`,
  );
}

/** Gives the function that says what a request's token allows, or throws. */
export function authenticator({ token, readOnlyToken }: Tokens): (request: Request) => Access {
  const full = checkedDigest('token', token);
  const readOnly =
    readOnlyToken === undefined ? undefined : checkedDigest('readOnlyToken', readOnlyToken);
  if (token === readOnlyToken) {
    throw new ProvisioError('invalid-config', 'readOnlyToken: it must differ from token.');
  }
  return (request) => {
    const [, given] = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '') ?? [];
    const digest = digestOf(given ?? '');
    const isFull = timingSafeEqual(digest, full);
    const isReadOnly = readOnly !== undefined && timingSafeEqual(digest, readOnly);
    if (isFull || isReadOnly) return isFull ? 'full' : 'read-only';
    const message = given
      ? 'That token is not valid for this server.'
      : 'Send a token in the header "Authorization: Bearer <token>".';
    throw new Refusal('unauthorized', message, { 'www-authenticate': 'Bearer' });
  };
}

/** A second fence behind the token, for hosts whose proxy adds the token or allows any origin. */
export function refuseOtherOrigins(request: Request): void {
  if (isFromAnotherOrigin(request)) {
    throw new Refusal('cross-origin', 'Pages of other origins may not call this API.');
  }
}

function isFromAnotherOrigin({ headers, url }: Request): boolean {
  const site = headers.get('sec-fetch-site');
  if (site !== null) return site !== 'same-origin' && site !== 'none';
  // Browsers send Sec-Fetch-Site only to HTTPS and loopback addresses.
  const origin = headers.get('origin');
  if (origin === null) return false;
  const ownHosts = [new URL(url).host, headers.get('x-forwarded-host')];
  return !URL.canParse(origin) || !ownHosts.includes(new URL(origin).host);
}
