import { generateKeyPair, randomBytes, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import type { StandInReply, StandInRequest } from '@provisio/stand-in';
import { compactVerify, decodeJwt, type JWTPayload } from 'jose';
import { ApiError } from './api-error.js';
import type { GoogleStandInOptions } from './options.js';

export const CLIENT_EMAIL = 'provisio@stand-in.iam.gserviceaccount.example';
export const RESELLER_ADMIN = 'admin@reseller.example';
const OTHER_RESELLER_ADMIN = 'second-admin@reseller.example';
/** An admin of the reseller who is no super administrator. */
export const DELEGATED_ADMIN = 'helpdesk@reseller.example';
const CLOCK_SKEW_SECONDS = 300;

export const scope = (name: string) => `https://www.googleapis.com/auth/${name}`;

let keys: Promise<{ publicKey: KeyObject; privateKey: KeyObject }> | undefined;

/** One pair a process, because making one is slow. */
export function serviceAccountKeys() {
  keys ??= promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  return keys;
}

interface Grant {
  subject: string | undefined;
  scopes: string[];
  expiresAt: number;
}

function deny(status: number, error: string, description: string): StandInReply {
  return { status, json: { error, error_description: description } };
}

/** Google's OAuth server, for the JWT bearer grant. */
export class TokenEndpoint {
  private readonly grants = new Map<string, Grant>();

  constructor(private readonly options: GoogleStandInOptions) {}

  async issue(request: StandInRequest): Promise<StandInReply> {
    const isForm = request.headers['content-type']?.startsWith('application/x-www-form-urlencoded');
    const form = new URLSearchParams(isForm ? request.text : '');
    if (form.get('grant_type') !== 'urn:ietf:params:oauth:grant-type:jwt-bearer') {
      return deny(400, 'unsupported_grant_type', 'Invalid grant_type.');
    }
    const claims = await verifiedClaims(form.get('assertion') ?? '');
    if (!claims) return deny(400, 'invalid_grant', 'Invalid JWT Signature.');
    const scopes = typeof claims.scope === 'string' ? claims.scope.split(' ') : [];
    const denial = checkClaims(claims) ?? this.checkScopes(claims, scopes);
    if (denial) return denial;

    const token = `ya29.${randomBytes(24).toString('base64url')}`;
    const lifetime = this.options.tokenLifetimeSeconds ?? 3_600;
    const expiresAt = Date.now() + lifetime * 1_000;
    this.grants.set(token, { subject: claims.sub, scopes, expiresAt });
    return {
      status: 200,
      json: { access_token: token, expires_in: lifetime, token_type: 'Bearer' },
    };
  }

  /** Whom the request acts as. Throws unless its token is live and has one of the scopes. */
  authorize(request: StandInRequest, scopeNames: string[]): string {
    const [, token = ''] = /^Bearer (.+)$/.exec(request.headers.authorization ?? '') ?? [];
    const grant = this.grants.get(token);
    if (!grant || grant.expiresAt <= Date.now()) {
      throw new ApiError(401, 'authError', 'Invalid Credentials');
    }
    if (!scopeNames.some((name) => grant.scopes.includes(scope(name)))) {
      const message = 'Request had insufficient authentication scopes.';
      throw new ApiError(403, 'insufficientPermissions', message);
    }
    if (!grant.subject) {
      throw new ApiError(403, 'forbidden', 'Not Authorized to access this resource/api');
    }
    return grant.subject;
  }

  isDelegated(url: string): boolean {
    const parts = ['user', 'group', 'domain'].map((part) => `admin.directory.${part}`);
    const byDefault = ['apps.order', 'siteverification', ...parts].map(scope);
    return (this.options.delegatedScopes ?? byDefault).includes(url);
  }

  expireAll(): void {
    this.grants.clear();
  }

  private checkScopes({ sub }: JWTPayload, scopes: string[]): StandInReply | undefined {
    if (scopes.length === 0) return deny(400, 'invalid_scope', 'Empty or missing scope.');
    if (!sub || scopes.every((each) => this.isDelegated(each))) return undefined;
    const description = 'Client is unauthorized to retrieve access tokens using this method.';
    return deny(401, 'unauthorized_client', description);
  }
}

async function verifiedClaims(assertion: string): Promise<JWTPayload | undefined> {
  const { publicKey } = await serviceAccountKeys();
  try {
    await compactVerify(assertion, publicKey, { algorithms: ['RS256'] });
    return decodeJwt(assertion);
  } catch {
    return undefined;
  }
}

function checkClaims({ iss, aud, sub, iat = 0, exp = 0 }: JWTPayload): StandInReply | undefined {
  const invalid = (description: string) => deny(400, 'invalid_grant', description);
  const now = Date.now() / 1_000;
  if (iss !== CLIENT_EMAIL) return invalid('Invalid grant: account not found');
  if (aud !== 'https://oauth2.googleapis.com/token') {
    return invalid('Invalid JWT: Failed audience check.');
  }
  if (exp - iat > 3_600 || exp < now || iat > now + CLOCK_SKEW_SECONDS) {
    return invalid('Invalid JWT: Token must be a short-lived token (60 minutes).');
  }
  if (sub !== undefined && ![RESELLER_ADMIN, OTHER_RESELLER_ADMIN, DELEGATED_ADMIN].includes(sub)) {
    return invalid('Invalid email or User ID');
  }
  return undefined;
}
