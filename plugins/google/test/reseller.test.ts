import { describe, expect, it } from 'vitest';
import { account, connect, outcomeOf, resources } from './connect.js';

describe('a customer', () => {
  it.each(['another-reseller', 'teams'])(
    'offers no state for a domain of %s',
    async (managedBy) => {
      const { google, call } = await connect();
      google.plantCustomer(account.domain, { managedBy });
      expect(await call('customer', 'find')).toEqual({ is: 'foreign' });
      expect(await outcomeOf(call('customer', 'create'))).toBe('conflict');
    },
  );

  it("does not claim one of the reseller's customers that has other details", async () => {
    const { google, call } = await connect();
    const id = google.plantCustomer(account.domain, { managedBy: 'this-reseller' });
    expect(await call('customer', 'find')).toMatchObject({ is: 'foreign', state: { id } });
  });

  it('changes details, and unsets them again when the change is undone', async () => {
    const { call, create, held, states } = await connect();
    await create('customer');
    const before = held('customer');
    const input = { locality: 'Zürich "Old" Town', phoneNumber: '+41 44 668 18 00' };
    expect(await call('customer', 'update', { input })).toMatchObject(input);
    expect(held('customer')[0].postalAddress.locality).toBe(input.locality);
    expect(await call('customer', 'update')).toEqual(states.customer);
    expect(held('customer')).toEqual(before);
  });

  it('records what Google kept, not what was sent', async () => {
    const { call } = await connect();
    const state = await call('customer', 'create', { input: { phoneNumber: '+000 000 000' } });
    expect(state.phoneNumber).toBeUndefined();
  });

  it('follows a customer that has changed its domain', async () => {
    const { google, call, create, states } = await connect();
    await create('customer');
    google.change(
      { type: 'customer', id: states.customer.id },
      { customerDomain: 'renamed.example' },
    );
    const state = await call('customer', 'update', { input: { contactName: 'New' } });
    expect(state).toMatchObject({ domain: 'renamed.example', contactName: 'New' });
  });

  it('lets go of a customer that has moved to another reseller', async () => {
    const { google, call, create, states, sent } = await connect();
    await create('customer');
    google.change({ type: 'customer', id: states.customer.id }, { managedBy: 'another-reseller' });
    expect(await call('customer', 'read')).toBeUndefined();
    await expect(call('customer', 'update')).rejects.toThrow(/no longer manages/);
    expect(sent(/^PUT/)).toEqual([]);
  });

  it('finds a new customer once look-ups show it', async () => {
    const { call, create } = await connect({ lag: { customerReads: 1 } });
    await create('customer');
    expect(await call('customer', 'find')).toEqual({ is: 'absent' });
    expect(await call('customer', 'find')).toMatchObject({ is: 'present' });
  });
});

describe('a subscription', () => {
  async function subscribed(options = {}, input = {}) {
    const world = await connect(options);
    await world.create('customer', 'user', 'admin');
    if (!options.pendingTerms) world.google.acceptTerms(account.domain);
    world.states.subscription = await world.call('subscription', 'create', { input });
    return world;
  }

  it("buys beside the customer's other subscriptions, and finds its own on a later page", async () => {
    const { google, call, create, held, sent } = await connect({ pageSize: 2 });
    await create('customer');
    for (const sku of ['Google-A', 'Google-B', 'Google-C']) {
      google.plantSubscription(account.domain, sku);
    }
    await create('subscription');
    expect(held('subscription')).toHaveLength(4);
    expect(await call('subscription', 'find')).toMatchObject({ is: 'ours' });
    expect(sent(/^GET .*subscriptions$/)).toHaveLength(2);
  });

  it("tells someone else's subscription to the SKU from its own", async () => {
    const { call } = await subscribed();
    expect(await call('subscription', 'find', { key: 'key2' })).toMatchObject({ is: 'foreign' });
  });

  it('changes seats and hands back although the stored id is out of date', async () => {
    const { call, held, states, sent } = await subscribed();
    const changed = await call('subscription', 'update', { input: { seats: 9 } });
    expect(changed.subscriptionId).not.toBe(states.subscription.subscriptionId);
    expect(changed.id).toBe(states.subscription.id);
    expect(await call('subscription', 'update', { input: { seats: 9 } })).toEqual(changed);
    expect(sent(/changeSeats/)).toHaveLength(1);
    expect(held('subscription')).toMatchObject([{ seats: 9 }]);
    await call('subscription', 'delete');
    expect(held('subscription')).toEqual([]);
    expect((await call('subscription', 'delete')).leftBehind).toMatch(/now with Google/);
  });

  it('does not take an id that changes in mid-delete for a cancellation', async () => {
    const { google, call, held, states } = await subscribed();
    const as = () =>
      google.change({ type: 'subscription', id: states.subscription.id }, { seats: 7 });
    const fault = google.fail({ on: /^DELETE/, when: 'before', as });
    expect(await outcomeOf(call('subscription', 'delete'))).toBe('try-later');
    expect(fault.fired).toBe(1);
    await call('subscription', 'delete');
    expect(held('subscription')).toEqual([]);
  });

  it('hands back a subscription that the list does not show yet', async () => {
    const { call, held } = await subscribed({ lag: { subscriptionLists: 2 } });
    expect(await call('subscription', 'find')).toEqual({ is: 'absent' });
    await call('subscription', 'delete');
    expect(held('subscription')).toEqual([]);
  });

  it('leaves alone a subscription that someone bought in place of ours', async () => {
    const { google, call, held, states } = await subscribed();
    google.remove({ type: 'subscription', id: states.subscription.id });
    google.plantSubscription(account.domain, account.skuId);
    expect((await call('subscription', 'delete')).leftBehind).toMatch(/left alone and still bills/);
    expect(held('subscription')).toHaveLength(1);
  });

  it('keeps track of an adopted subscription that has no marker', async () => {
    const { google, call, create, held } = await connect();
    await create('customer');
    const id = google.plantSubscription(account.domain, account.skuId);
    const state = await call('subscription', 'readById', {
      id: held('subscription')[0].subscriptionId,
    });
    google.change({ type: 'subscription', id }, { seats: 3 });
    expect(await call('subscription', 'read', { state })).toMatchObject({ id, seats: 3 });
  });

  it('moves to an annual plan, whose seats then only go up', async () => {
    const { call } = await subscribed();
    const plan = 'ANNUAL_MONTHLY_PAY';
    const update = (seats) => call('subscription', 'update', { input: { plan, seats } });
    expect(await update(6)).toMatchObject({ plan, seats: 6, purchaseOrderId: 'provisio-key1' });
    expect(await update(8)).toMatchObject({ plan, seats: 8 });
    await expect(update(7)).rejects.toThrow(/cannot be reduced/);
  });

  it('suspends and resumes, each safely twice', async () => {
    const { call, held } = await subscribed();
    await call('subscription', 'suspend');
    expect(await call('subscription', 'suspend')).toMatchObject({ suspended: true });
    expect(held('subscription')[0].suspensionReasons).toEqual(['RESELLER_INITIATED']);
    await call('subscription', 'resume');
    expect(await call('subscription', 'resume')).toMatchObject({ suspended: false });
    expect(held('subscription')[0].suspensionReasons).toEqual([]);
  });

  it('says why a trial, or a subscription with terms pending, cannot be suspended', async () => {
    const trial = await subscribed({}, { plan: 'TRIAL' });
    expect((await trial.call('subscription', 'suspend')).impossible).toMatch(/trial/);
    const { google, call } = await subscribed({ pendingTerms: true });
    expect((await call('subscription', 'suspend')).impossible).toMatch(/PENDING_TOS/);
    google.acceptTerms(account.domain);
    expect(await call('subscription', 'suspend')).toMatchObject({ suspended: true });
  });

  it('is handed back with the others in one batch, which a failing part leaves undone', async () => {
    const { google, call, held, sent } = await subscribed();
    const id = google.plantSubscription(account.domain, 'Google-Vault', {
      suspensionReasons: ['OTHER'],
    });
    expect((await call('subscription', 'delete')).kept).toMatch(/suspended.*OTHER/);
    expect(held('subscription')).toHaveLength(2);
    google.change({ type: 'subscription', id }, { suspensionReasons: [] });
    expect((await call('subscription', 'delete')).leftBehind).toMatch(/With it went Google-Vault/);
    expect(held('subscription')).toEqual([]);
    expect(held('customer')).toMatchObject([{ managedBy: 'google' }]);
    expect(sent(/^DELETE/)).toEqual([]);
  });

  it('is not taken for handed back when the reply to the batch cannot be read', async () => {
    const { google, call } = await subscribed();
    google.plantSubscription(account.domain, 'Google-Vault');
    const fault = google.fail({ on: /batch/, when: 'before', as: { status: 200, text: 'OK' } });
    expect(await outcomeOf(call('subscription', 'delete'))).toBe('unknown');
    expect(fault.fired).toBe(1);
  });

  it('is cancelled if it is an add-on, and the customer stays', async () => {
    const { google, config, call, held } = await subscribed({}, { skuId: 'Google-Vault' });
    google.plantSubscription(account.domain, account.skuId);
    const handingBack = { config: { ...config, deletionType: 'transfer_to_direct' } };
    expect((await call('subscription', 'delete', handingBack)).kept).toMatch(/only together/);
    await call('subscription', 'delete');
    expect(held('subscription')).toMatchObject([{ skuId: account.skuId }]);
    expect(held('customer')).toMatchObject([{ managedBy: 'this-reseller' }]);
  });

  it('adds one admin for a customer who has none, although that reply is lost', async () => {
    const { google, call, states, held } = await subscribed();
    google.remove({ type: 'user', id: states.user.id });
    const lost = google.fail({ on: /^POST .*users$/, when: 'after', as: 'reset' });
    expect(await outcomeOf(call('subscription', 'delete'))).toBe('unknown');
    expect(lost.fired).toBe(1);
    expect(await outcomeOf(call('subscription', 'delete'))).toBe('not-yet');
    expect((await call('subscription', 'delete')).leftBehind).toMatch(
      /admin-key1@acme.example was added/,
    );
    expect(held('user')).toMatchObject([{ isAdmin: true, recoveryEmail: account.alternateEmail }]);
    expect(held('subscription')).toEqual([]);
  });

  it("says what to do when the only admin is the customer's own, and suspended", async () => {
    const { google, call, states, held } = await subscribed();
    google.change({ type: 'user', id: states.user.id }, { externalIds: [], suspended: true });
    await expect(call('subscription', 'delete')).rejects.toThrow(/412.*Add one/);
    expect(held('user')).toMatchObject([{ suspended: true }]);
  });

  it('shows no drift in a renewal that the first release did not record', async () => {
    const { call, states } = await subscribed({}, { plan: 'ANNUAL_YEARLY_PAY' });
    const state = { ...states.subscription, renewal: undefined };
    expect((await call('subscription', 'read', { state })).renewal).toBeUndefined();
    expect((await call('subscription', 'read')).renewal).toBe('SWITCH_TO_PAY_AS_YOU_GO');
  });

  it('is not bought beside another edition', async () => {
    const { call } = await subscribed();
    const other = { key: 'key2', input: { skuId: '1010020028' } };
    expect(await call('subscription', 'find', other)).toEqual({ is: 'foreign' });
  });

  it('waits for a switch whose reply was lost to be listed, and does not send it again', async () => {
    const { google, call, held, sent } = await subscribed();
    google.quirks.lag = { subscriptionLists: 1 };
    const lost = google.fail({ on: /^POST .*subscriptions$/, when: 'after', as: 'reset' });
    const upgrade = () =>
      outcomeOf(call('subscription', 'update', { input: { skuId: '1010020028' } }));
    expect([await upgrade(), await upgrade(), await upgrade()]).toEqual([
      'unknown',
      'not-yet',
      'done',
    ]);
    expect(lost.fired).toBe(1);
    expect(held('subscription')).toMatchObject([{ skuId: '1010020028' }]);
    expect(sent(/^POST .*subscriptions$/)).toHaveLength(2);
  });

  it('waits for a customer that is too new to use', async () => {
    const { call, create } = await connect({ lag: { customerUses: 2 } });
    await create('customer');
    expect(await outcomeOf(call('subscription', 'create'))).toBe('not-yet');
    expect(await outcomeOf(call('user', 'create'))).toBe('not-yet');
    expect(await outcomeOf(call('subscription', 'create'))).toBe('done');
  });

  it('looks first, because a second order may overwrite the first', async () => {
    const { call, held } = await subscribed({ overwriteSubscriptions: true });
    await call('subscription', 'create', { key: 'key2' });
    expect(held('subscription')).toMatchObject([{ purchaseOrderId: 'provisio-key2' }]);
    expect(resources.subscription.lookFirst).toBe(true);
  });
});
