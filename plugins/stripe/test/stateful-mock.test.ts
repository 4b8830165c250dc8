import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect } from './connect.js';
import { startStatefulMock } from './stateful-mock-server.js';

let service;
beforeAll(async () => {
  service = await startStatefulMock();
});
afterAll(() => service.close());

test('a customer whose reply was lost is found, replayed, read and changed', async () => {
  const input = { email: 'a+b@example.com', description: 'A & B', metadata: { plan: 'x=y' } };
  const customer = connect(service.config)('customer', input);
  expect(await customer.find()).toEqual({ is: 'absent' });
  const fault = service.fail({ on: /^POST/, when: 'after', as: 'reset' });
  await expect(customer.create()).rejects.toMatchObject({ code: 'unknown' });
  expect(fault.fired).toBe(1);

  const found = await customer.find();
  expect(found).toMatchObject({ is: 'ours', state: input });
  expect(await customer.create()).toEqual(found.state);
  expect(await service.list('customers')).toHaveLength(1);

  await customer.update({ ...input, name: 'Ada' });
  expect(await customer.read()).toEqual({ ...found.state, name: 'Ada' });
  await expect(customer.create()).rejects.toMatchObject({ code: 'unknown', status: 400 });
  expect(await customer.adopt('cus_none')).toBeUndefined();
});

test('a subscription is made once, found and read', async () => {
  const object = connect(service.config);
  const customer = await object('customer', { email: 'c@example.com' }, { key: 'c' }).create();
  const input = { price: service.price, quantity: 3 };
  const subscription = object('subscription', input, { key: 's', needs: { customer } });
  expect(await subscription.find()).toEqual({ is: 'absent' });
  const state = await subscription.create();
  expect(state).toMatchObject({ ...input, customer: customer.id });
  expect(await subscription.create()).toEqual(state);
  expect(await subscription.find()).toEqual({ is: 'ours', state });
  expect(await subscription.read()).toEqual(state);
  expect(await service.list('subscriptions')).toHaveLength(1);
});
