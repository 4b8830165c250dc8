import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { startGoogleStandIn } from '../src/fake/index.js';
import { account, apiError, connect, outcomeOf } from './connect.js';

async function readyToVerify(options = {}) {
  const world = await connect(options);
  await world.create('token', 'customer', 'user', 'admin');
  return world;
}

async function verified() {
  const world = await readyToVerify();
  world.publishToken();
  await world.create('verification');
  return world;
}

/** Answers every query with the TXT values in `values`, and notes each question. */
async function startDnsServer(values) {
  const socket = createSocket('udp4');
  const questions = [];
  socket.on('message', (query, { port, address }) => {
    const question = query.subarray(12, query.indexOf(0, 12) + 5);
    questions.push(question.toString('latin1'));
    const header = Buffer.from([query[0], query[1], 0x84, 0, 0, 1, 0, values.length, 0, 0, 0, 0]);
    const nameTypeClassAndTtl = [0xc0, 12, 0, 16, 0, 1, 0, 0, 1, 0];
    const answers = values.map((value) =>
      Buffer.from([
        ...nameTypeClassAndTtl,
        0,
        value.length + 1,
        value.length,
        ...Buffer.from(value),
      ]),
    );
    socket.send(Buffer.concat([header, question, ...answers]), port, address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return { dns: { host: '127.0.0.1', port: socket.address().port }, questions };
}

it('polls until DNS shows the record, and to undo until it is gone', async () => {
  const values = [];
  const { dns, questions } = await startDnsServer(values);
  const { call, create, held, states } = await readyToVerify({ dns });
  expect(await outcomeOf(call('verification', 'create'))).toBe('not-yet');
  expect(questions).toEqual([expect.stringContaining('acme\x07example')]);
  values.push('v=spf1', states.token.token);
  await create('verification');
  expect(await outcomeOf(call('verification', 'delete'))).toBe('not-yet');
  expect(held('verification')).toHaveLength(1);
  values.pop();
  await call('verification', 'delete');
  expect(held('verification')).toEqual([]);
  expect(await outcomeOf(call('verification', 'delete'))).toBe('done');
});

it("waits for Google's resolvers to catch up", async () => {
  const values = [];
  const options = { resolveTxt: () => values, lag: { dnsLookUps: 1 } };
  const { google, call } = await readyToVerify(options);
  values.push(google.verificationToken(account.domain));
  expect(await outcomeOf(call('verification', 'create'))).toBe('not-yet');
  expect(await outcomeOf(call('verification', 'create'))).toBe('done');
});

it('sees a verification that was there before, and not that of another account', async () => {
  const { google, call } = await readyToVerify();
  google.plantVerification(account.domain, ['someone@else.example']);
  expect(await call('verification', 'find')).toEqual({ is: 'absent' });
  google.plantVerification(account.domain);
  expect(await call('verification', 'find')).toMatchObject({ is: 'present' });
});

it("reads the one domain, and lists all the reseller's only after a 403 that says nothing", async () => {
  const { google, call, sent } = await readyToVerify();
  expect(await call('verification', 'find')).toEqual({ is: 'absent' });
  google.plantVerification(account.domain);
  expect(await call('verification', 'find')).toMatchObject({ is: 'present' });
  expect(sent(/^GET .*webResource$/)).toEqual([]);
  const fault = google.fail({
    on: /webResource\//,
    when: 'before',
    as: apiError(403, 'forbidden'),
  });
  expect(await call('verification', 'find')).toMatchObject({ is: 'present' });
  expect(fault.fired).toBe(1);
});

it('leaves other owners, and an admin who has a token of their own', async () => {
  const { google, call, held, states } = await verified();
  const owners = [states.user.email, 'someone@else.example'];
  google.plantVerification(account.domain, [google.config.subject, ...owners]);
  google.publishTxt(account.domain, [google.verificationToken(account.domain, states.user.email)]);
  await call('verification', 'delete');
  expect(held('verification')).toMatchObject([{ owners }]);
});

it('does not call a verification gone because the subject has changed', async () => {
  const { config, call } = await verified();
  const changed = { ...config, subject: 'second-admin@reseller.example' };
  const deleting = call('verification', 'delete', { config: changed });
  await expect(deleting).rejects.toThrow(/verified as admin@reseller.example/);
});

it('reads the same token again, and leaves nothing at Google for it', async () => {
  const { google, call, create, states } = await connect();
  await create('token');
  expect(await call('token', 'read', { state: { id: account.domain } })).toEqual(states.token);
  expect(google.objects()).toEqual([]);
});

it('has a stand-in that takes a DNS server only by its loopback address', async () => {
  const { dns } = await startDnsServer([]);
  const starting = startGoogleStandIn({ dns: { ...dns, host: 'localhost' } });
  await expect(starting).rejects.toThrow(/loopback address/);
});
