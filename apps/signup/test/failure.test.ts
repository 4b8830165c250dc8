// A signup that fails: what is checked before the purchase, and what a rollback leaves after it.
import { expect, test } from 'vitest';
import { FIRST_STEP } from '../src/config.js';
import { BUSINESS_STANDARD } from '../src/demo/customers.js';
import { refuseVerification } from '../src/demo/faults.js';
import { withoutWaits } from '../src/demo/stand-ins.js';
import { HANDED_BACK, PASSWORD, reasonFor, startServices, startSignup } from './host.js';
import { typesAt, WHOLE_SIGNUP } from './host.js';

const [account, domain, ada] = ['acme', 'acme.example', 'ada@acme.example'];
const bo = { givenName: 'Bo', familyName: 'Berg' };
const ORDERS = /^POST .*subscriptions$/;

/** The admin accepts the terms while the verification is under way, which Google then refuses. */
function failOnceActive(google) {
  google.fail({ on: /^POST .*webResource$/, when: 'before', as: () => google.acceptTerms(domain) });
  return refuseVerification(google);
}

test('a rollback suspends the subscription and locks the admin out, until an attempt succeeds', async () => {
  const { google, external, powerdns, signUp, held, sent } = await startSignup();
  for (let attempt = 0; attempt < 2; attempt++) {
    const refusal = failOnceActive(google);
    const run = await signUp();
    expect(refusal.fired).toBe(1);
    expect(run.status).toBe('rolled-back');
    expect(reasonFor(run, 'google.subscription')).toMatch(/suspended, and bills nothing/);
    expect(held('subscription')).toMatchObject([{ suspensionReasons: ['RESELLER_INITIATED'] }]);
    expect(google.canSignIn(ada, PASSWORD)).toBe(false);
    expect(held('user')[0].recoveryEmail).toBeUndefined();
    expect([external, powerdns].flatMap(typesAt)).toEqual([]);
  }

  const other = { skuId: BUSINESS_STANDARD, seats: 7, username: 'boss' };
  expect((await signUp(other)).status).toBe('succeeded');
  expect(typesAt(google)).toEqual(WHOLE_SIGNUP);
  expect(held('subscription')).toMatchObject([
    { skuId: BUSINESS_STANDARD, seats: 7, suspensionReasons: [] },
  ]);
  expect(sent(ORDERS).map(({ query }) => query.get('action'))).toEqual(['buy', 'switch']);
  expect(google.canSignIn('boss@acme.example', PASSWORD)).toBe(true);
  expect(held('user')).toMatchObject([{ recoveryEmail: 'ada.acme@mail.example' }]);
});

test.each([
  ['ANNUAL_YEARLY_PAY', /5 seats still bill until \d{4}-/],
  ['TRIAL', /trial bills nothing/],
])(
  'a rollback says what a plan of %s bills, and the account can be deleted',
  async (plan, says) => {
    const { provisio, google, signUp } = await startSignup();
    failOnceActive(google);
    expect(reasonFor(await signUp({ plan }), 'google.subscription')).toMatch(says);
    expect((await provisio.delete({ account })).status).toBe('succeeded');
    expect(typesAt(google)).toEqual(HANDED_BACK);
  },
);

test('while the terms are unaccepted, a second attempt on other terms says how to go on', async () => {
  const { google, signUp, sent } = await startSignup();
  refuseVerification(google);
  await signUp();
  expect((await signUp({ seats: 9 })).error.message).toMatch(/not accepted.*as before.*5 seats/);
  expect(google.canSignIn(ada, PASSWORD)).toBe(false);
  expect((await signUp()).status).toBe('succeeded');
  expect(sent(ORDERS)).toHaveLength(1);
});

test('a second attempt after the year has ended signs no new one', async () => {
  const { google, signUp, sent } = await startSignup();
  failOnceActive(google);
  await signUp({ plan: 'ANNUAL_YEARLY_PAY' });
  google.endTerm(domain);
  expect((await signUp({ plan: 'ANNUAL_YEARLY_PAY' })).error.message).toMatch(
    /would sign a new one/,
  );
  expect(sent(/activate$/)).toEqual([]);
});

test('a second attempt with another domain takes nothing of the first', async () => {
  const { provisio, google, signUp, held } = await startSignup();
  refuseVerification(google);
  await signUp({ domain: 'amce.example' });
  expect((await signUp()).status).toBe('succeeded');
  expect(held('user').map(({ primaryEmail }) => primaryEmail)).toEqual(['ada@amce.example', ada]);
  expect((await provisio.delete({ account })).status).toBe('succeeded');
  expect(held('subscription')).toEqual([]);
});

test.each([
  [{ initialPassword: 'pässword-1' }, /initialPassword.*ASCII/],
  [{ plan: 'TRIAL', seats: 11 }, /seats.*at most 10/],
  [{ plan: 'MONTHLY' }, /plan/],
  [{ users: { bo: { givenName: '', familyName: 'Berg' } } }, /givenName/],
  [{ aliases: { sales: 'nobody' } }, /aliases.sales/],
  [{ seats: 1, users: { bo } }, /a seat for each of the 2/],
  [{ users: { Ada: bo } }, /ada@acme.example is given twice/],
  [{ groups: { 'all@else.example': { name: 'All' } } }, /neither on domain/],
])('%j is refused before any call', async (wrong, says) => {
  const { google, external, signUp } = await startSignup();
  await expect(signUp(wrong)).rejects.toThrow(says);
  expect([google, external].flatMap(({ requests }) => requests)).toEqual([]);
});

test('a domain that the reseller has verified already gets no customer, and stays verified', async () => {
  const { google, signUp } = await startSignup();
  google.plantVerification(domain);
  const before = google.objects();
  expect((await signUp()).error.message).toMatch(/has verified acme.example already/);
  expect(google.objects()).toEqual(before);
});

test("a domain whose zone would hide someone's names gets no customer", async () => {
  const { google, powerdns, signUp } = await startSignup();
  powerdns.plantZone('other.example');
  powerdns.plantRecord({
    zone: 'other.example',
    name: 'www.shop.other.example',
    type: 'A',
    content: '192.0.2.1',
  });
  const before = powerdns.objects();
  expect((await signUp({ domain: 'shop.other.example' })).error.message).toMatch(/would hide/);
  expect(powerdns.objects()).toEqual(before);
  expect(google.objects()).toEqual([]);
});

test('a subject who cannot make admins buys nothing', async () => {
  const services = await startServices();
  services.environment.GOOGLE_SUBJECT = 'helpdesk@reseller.example';
  const { google, signUp } = await startSignup(services, (config) => {
    const quick = withoutWaits(config);
    quick.resources['google.admin'].poll = { everyMs: 10, forMs: 30 };
    return quick;
  });
  expect((await signUp()).error.message).toMatch(/subject is a super administrator/);
  expect(typesAt(google)).toEqual(['customer']);
});

test('a SKU that may not be resold is ordered once, and not polled', async () => {
  const { google, requestFor, provisio, sent } = await startSignup();
  google.quirks.notResellable = [BUSINESS_STANDARD];
  const run = await provisio.create(FIRST_STEP, requestFor({ skuId: BUSINESS_STANDARD }));
  expect(run).toMatchObject({ status: 'rolled-back', error: { code: 'refused' } });
  expect(run.error.message).toMatch(/412.*may not sell this SKU/);
  expect(sent(ORDERS)).toHaveLength(1);
});

test('a customer whom the Directory API does not know yet is waited for beyond the attempts', async () => {
  const { google, signUp, sent } = await startSignup();
  google.quirks.lag = { customerUses: 10 };
  expect((await signUp()).status).toBe('succeeded');
  expect(sent(/^POST .*users$/)).toHaveLength(11);
});
