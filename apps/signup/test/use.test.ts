// What the customer needs in order to use what they bought.
import { isFullRun } from '@provisio/test-support';
import { expect, test } from 'vitest';
import { FIRST_STEP } from '../src/config.js';
import { ask, PASSWORD, reasonFor, startServices, startSignup } from './host.js';

const [account, domain, ada] = ['acme', 'acme.example', 'ada@acme.example'];
const DAY_MS = 24 * 60 * 60_000;

test('the admin can sign in, and a reset is applied once and never put back', async () => {
  const { provisio, google, settleIn, update, held, sent } = await startSignup();
  await settleIn();
  expect(google.canSignIn(ada, PASSWORD)).toBe(true);
  expect(held('user')).toMatchObject([{ recoveryEmail: 'ada.acme@mail.example' }]);

  await update({ newPassword: 'second-password' });
  expect(google.canSignIn(ada, 'second-password')).toBe(true);
  await update({ familyName: 'King' });
  await provisio.repair({ account });
  const failed = await update({
    newPassword: 'third-password',
    givenName: 'Augusta',
    plan: 'TRIAL',
  });
  expect(reasonFor(failed, 'google.user')).toMatch(/password that was reset/);
  expect(held('user')).toMatchObject([{ name: { givenName: 'Ada' } }]);
  const passwords = sent(/^PUT .*users/).flatMap(({ json }) => json.password ?? []);
  expect(passwords).toEqual(['second-password', 'third-password']);
  expect(JSON.stringify([await provisio.account(account), failed])).not.toContain('-password');
});

test('the account shows that the terms are unaccepted, until a repair finds that they are', async () => {
  const { provisio, google, signUp, update, sent } = await startSignup();
  const notice = async () =>
    (await provisio.account(account)).resources['google.subscription'].notice;
  await signUp();
  expect(await notice()).toMatch(/has not accepted Google's terms/);
  expect((await update({ seats: 6 })).error.message).toMatch(/has not accepted Google's terms/);
  expect(sent(/changeSeats/)).toEqual([]);
  google.acceptTerms(domain);
  await provisio.repair({ account });
  expect(await notice()).toBeUndefined();
});

test("a zone's own mail server and SPF record get no rival, and the signup says so", async () => {
  const { provisio, powerdns, signUp } = await startSignup();
  powerdns.plantZone(domain);
  powerdns.plantRecord({ zone: domain, name: domain, type: 'MX', content: '10 mail.old.example.' });
  powerdns.plantRecord({ zone: domain, name: domain, type: 'TXT', content: '"v=spf1 mx -all"' });
  const before = powerdns.objects();
  const { status, steps } = await signUp();
  expect(status).toBe('succeeded');
  const failed = steps.filter((step) => step.status === 'failed').map(({ resource }) => resource);
  expect(failed.sort()).toEqual(['powerdns.mx', 'powerdns.spf']);
  expect(await ask(powerdns.dns, domain, 'MX')).toMatchObject([{ exchange: 'mail.old.example' }]);
  await provisio.delete({ account });
  expect(powerdns.objects()).toEqual(before);
});

/** The config's own waits, on a clock that jumps to each wake-up. */
function inFastTime(clock) {
  let worker;
  clock.schedule = (time, callback) => {
    const jump = setImmediate(() => {
      clock.time = Math.max(clock.time, time);
      callback();
    });
    return () => clearImmediate(jump);
  };
  // With a dispatcher the engine tells the clock of every wake-up, however far off.
  const dispatcher = {
    start: async (context) => void (worker = context.worker),
    offer: async (offer) => void worker.take(offer),
    close: async () => {},
  };
  return (config) => {
    config.providers.google.limits = { perSecond: Infinity };
    return { ...config, clock, dispatcher };
  };
}

const days = isFullRun ? 20 : 2;

test(`a verification that takes ${days} days backs off, says what it waits for, and succeeds`, async () => {
  const clock = { time: Date.now(), now: () => clock.time };
  const delegatedAt = clock.time + days * DAY_MS;
  const { provisio, google, requestFor, sent } = await startSignup(
    startServices(),
    inFastTime(clock),
  );
  const message = 'The necessary verification token could not be found on your site.';
  const unseen = { status: 400, json: { error: { message } } };
  const as = () => (clock.time < delegatedAt ? unseen : undefined);
  google.fail({ on: /^POST .*webResource$/, when: 'before', as, times: Infinity });
  const said = new Set();
  provisio.on('step', ({ status, error }) => status === 'polling' && said.add(error.message));

  expect((await provisio.create(FIRST_STEP, requestFor())).status).toBe('succeeded');
  expect(clock.time).toBeGreaterThanOrEqual(delegatedAt);
  expect([...said]).toEqual([
    expect.stringMatching(/TXT record google-site-verification=.* at acme.example.*registrar/),
  ]);
  // Hourly, after the first few hours.
  expect(sent(/^POST .*webResource$/).length).toBeLessThan(24 * days + 40);
});
