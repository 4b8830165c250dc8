import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { SignJWT } from 'jose';
import { describe, expect, it } from 'vitest';
import plugin from '../src/index.js';
import { apiError, connect, outcomeOf } from './connect.js';

const SIGN_IN = /^POST \/token$/;

describe('signing in', () => {
  it('uses one token for all three APIs, and gets another when it has expired', async () => {
    const { google, create, sent, held } = await connect();
    await create('customer', 'user', 'token');
    expect(sent(SIGN_IN)).toHaveLength(1);
    google.expireTokens();
    await create('subscription');
    expect(sent(SIGN_IN)).toHaveLength(2);
    expect(held('subscription')).toHaveLength(1);
  });

  it('is refused with a key that Google does not know', async () => {
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const private_key = privateKey.export({ type: 'pkcs8', format: 'pem' });
    const { call } = await connect({}, (config) => ({
      ...config,
      serviceAccount: { ...config.serviceAccount, private_key },
    }));
    await expect(call('customer', 'create')).rejects.toMatchObject({
      code: 'refused',
      message: expect.stringContaining('Invalid JWT Signature'),
    });
  });

  it('names a subject that Google does not know', async () => {
    const { call } = await connect({}, (config) => ({ ...config, subject: 'who@else.example' }));
    await expect(call('customer', 'create')).rejects.toThrow(/who@else.example.*Invalid email/);
  });

  it('lists the scopes to delegate when one is missing', async () => {
    const delegatedScopes = ['https://www.googleapis.com/auth/apps.order'];
    const { call } = await connect({ delegatedScopes });
    await expect(call('customer', 'create')).rejects.toThrow(/delegation.*admin.directory.user/);
  });

  it.each([
    ['reset', 'try-later'],
    [{ status: 400, json: { error: 'internal_failure' } }, 'try-later'],
    [{ status: 502, text: 'Bad Gateway' }, 'try-later'],
    [{ status: 404, json: {} }, 'refused'],
  ])('says nothing about the object when it meets %j', async (as, outcome) => {
    const { google, call } = await connect();
    const fault = google.fail({ on: SIGN_IN, when: 'before', as });
    expect(await outcomeOf(call('customer', 'find'))).toBe(outcome);
    expect(fault.fired).toBe(1);
    expect(google.requests).toHaveLength(1);
  });

  it('refuses a broken private key before any call, without showing it', () => {
    const serviceAccount = { client_email: 'a@b.example', private_key: 'hunter2' };
    const { error } = plugin.config.safeParse({ serviceAccount, subject: 'c@d.example' });
    expect(error.issues).toMatchObject([{ path: ['serviceAccount', 'private_key'] }]);
    expect(error.message).not.toContain('hunter2');
  });
});

describe('sorting replies', () => {
  it.each([
    [403, 'userRateLimitExceeded', 'try-later'],
    [403, 'quotaExceeded', 'try-later'],
    [503, 'quotaExceeded', 'try-later'],
    [403, 'invalid', 'refused'],
    [503, 'backendError', 'unknown'],
  ])('takes %i %s for %s', async (status, reason, outcome) => {
    const { google, call } = await connect();
    const fault = google.fail({ on: /customers/, when: 'before', as: apiError(status, reason) });
    expect(await outcomeOf(call('customer', 'create'))).toBe(outcome);
    expect(fault.fired).toBe(1);
  });

  it.each([
    ['reseller', 'subscription'],
    ['directory', 'user'],
    ['siteVerification', 'token'],
  ])('waits when the %s API throttles', async (api, name) => {
    const { google, call, create } = await connect({}, (config) => ({
      ...config,
      throttleDelayMs: undefined,
    }));
    await create('customer');
    google.throttle(api);
    const expected = { code: 'try-later', retryAfterMs: 5_000 };
    await expect(call(name, 'create')).rejects.toMatchObject(expected);
    expect(await outcomeOf(call(name, 'create'))).toBe('done');
  });

  it('does not take the 404 of a wrong base URL for a deleted user', async () => {
    const { google, config, call, create } = await connect();
    await create('customer', 'user');
    const wrong = { ...config, directoryUrl: `${google.url}/admin` };
    expect(await outcomeOf(call('user', 'delete', { config: wrong }))).toBe('refused');
  });
});

describe("the stand-in's own checks", () => {
  /** Signs in with changed claims and lists sites. Resolves with the first refusal, or with 200. */
  async function listSites(changes, options) {
    const { config } = await connect(options);
    const { client_email, private_key, token_uri } = config.serviceAccount;
    const now = Math.floor(Date.now() / 1_000);
    const assertion = await new SignJWT({
      iss: client_email,
      sub: config.subject,
      aud: 'https://oauth2.googleapis.com/token',
      scope: 'https://www.googleapis.com/auth/siteverification',
      iat: now,
      exp: now + 3_600,
      ...changes,
    })
      .setProtectedHeader({ alg: 'RS256' })
      .sign(createPrivateKey(private_key));
    const grant_type = 'urn:ietf:params:oauth:grant-type:jwt-bearer';
    const body = new URLSearchParams({ grant_type, assertion });
    const grant = await (await fetch(token_uri, { method: 'POST', body })).json();
    if (grant.error) return grant.error;
    const headers = { authorization: `Bearer ${grant.access_token}` };
    const reply = await fetch(`${config.siteVerificationUrl}/webResource`, { headers });
    return (await reply.json()).error?.errors[0].reason ?? reply.status;
  }

  it.each([
    ['right claims', {}, {}, 200],
    ['a wrong audience', { aud: 'other' }, {}, 'invalid_grant'],
    ['a lifetime over an hour', { exp: 2 ** 40 }, {}, 'invalid_grant'],
    ['no subject', { sub: undefined }, {}, 'forbidden'],
    [
      "another API's scope",
      { scope: 'https://www.googleapis.com/auth/apps.order' },
      {},
      'insufficientPermissions',
    ],
    ['an expired token', {}, { tokenLifetimeSeconds: 0 }, 'authError'],
  ])('answer %s', async (_, changes, options, expected) => {
    expect(await listSites(changes, options)).toBe(expected);
  });
});
