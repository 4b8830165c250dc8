import { createPrivateKey } from 'node:crypto';
import { z, type Classify, type Http } from '@provisio/core';
import { SignJWT } from 'jose';
import type { Config } from './config.js';

const scopesOf = ({ extraScopes }: Config) =>
  ['apps.order', 'siteverification', 'admin.directory.user', ...extraScopes].map(
    (name) => `https://www.googleapis.com/auth/${name}`,
  );

// As in Google's own libraries, the audience stays the same whatever `token_uri` is.
const AUDIENCE = 'https://oauth2.googleapis.com/token';

const grant = z.object({ access_token: z.string().min(1), expires_in: z.number().optional() });
const denial = z.object({ error: z.string(), error_description: z.string().default('') });

/** Trades a signed assertion for an access token that acts as `subject`. */
export async function signIn(http: Http, config: Config) {
  const { origin, pathname } = new URL(config.serviceAccount.token_uri);
  const assertion = await signAssertion(config);
  const reply = await http.at(origin).post(pathname.slice(1), {
    form: { grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer', assertion },
    schema: grant,
    readOnly: true,
    classify: classifyDenial(config),
  });
  const expiresInMs = reply.expires_in === undefined ? undefined : reply.expires_in * 1_000;
  return { token: reply.access_token, expiresInMs };
}

function signAssertion(config: Config): Promise<string> {
  const { serviceAccount, subject } = config;
  const now = Math.floor(Date.now() / 1_000);
  return new SignJWT({ scope: scopesOf(config).join(' ') })
    .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: serviceAccount.private_key_id })
    .setIssuer(serviceAccount.client_email)
    .setSubject(subject)
    .setAudience(AUDIENCE)
    .setIssuedAt(now)
    .setExpirationTime(now + 3_600)
    .sign(createPrivateKey(serviceAccount.private_key));
}

function classifyDenial(config: Config): Classify {
  const { serviceAccount, subject } = config;
  return ({ status, body }) => {
    if (status < 300) return undefined;
    const denied = denial.safeParse(body).data;
    const passing = status >= 500 || [408, 429].includes(status);
    const cause = denied ? `${denied.error}: ${denied.error_description}` : `HTTP ${status}`;
    const advice =
      denied?.error === 'unauthorized_client'
        ? ` Give it domain-wide delegation for ${scopesOf(config).join(', ')}.`
        : '';
    return {
      outcome: passing || denied?.error === 'internal_failure' ? 'try-later' : 'refused',
      message: `Google did not let ${serviceAccount.client_email} act as ${subject} (${cause}).${advice}`,
    };
  };
}
