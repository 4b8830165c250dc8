import { expect, test } from 'vitest';
import { hostConfig } from './every-stage/host.mjs';
import { restore } from './fixtures/restore.js';

/** By account: the stage that its run was stopped in, how it ends, and what the service then holds. */
const STOPPED = {
  'apply-shared-update': ['apply', 'succeeded', []],
  'apply-shared-create': ['apply', 'succeeded', []],
  'apply-replacement': ['apply', 'succeeded', ['badge-2', 'user old']],
  'rollback-halted': ['rollback', 'rolled-back', ['mailbox old', 'user old']],
  'rollback-delete': ['rollback', 'rolled-back', []],
  'rollback-undo': ['rollback', 'rolled-back', ['mailbox old', 'user old']],
  'cleanup-halted': ['cleanup', 'succeeded', ['badge-2', 'user old']],
  'cleanup-before-rebuild': ['cleanup', 'succeeded', ['domain-2', 'record old']],
  'cleanup-delete': ['cleanup', 'succeeded', []],
  'rebuild-halted': ['rebuild', 'succeeded', ['domain-2', 'record old']],
  rebuild: ['rebuild', 'succeeded', ['domain-2', 'record old']],
  suspend: ['suspend', 'succeeded', ['mailbox old suspended', 'user old suspended']],
  triggers: ['triggers', 'succeeded', ['alert new', 'ledger new']],
};

function heldFor(service, account) {
  return [...service.things.values()]
    .filter(({ name }) => name.replace(/-2$/, '') === account)
    .map(({ type, name, note, suspended }) =>
      [type + name.slice(account.length), note, suspended && 'suspended'].filter(Boolean).join(' '),
    )
    .sort();
}

test('runs that the first release left in every stage are finished', async () => {
  const { service, open } = await restore('every-stage', hostConfig);
  const { items } = await (await open({ worker: false })).runs.list({ limit: 100 });
  const stopped = items.filter(({ finishedAt }) => !finishedAt);
  const provisio = await open();
  const results = {};
  for (const { id, account, status, steps } of stopped) {
    const run = await (status === 'needs-attention' ? provisio.runs.retry : provisio.runs.wait)(id);
    results[account] = [steps.at(-1).stage, run.status, heldFor(service, account)];
  }
  expect(results).toEqual(STOPPED);
  const teams = ['acme', 'zeta', 'solo'].map((company) => heldFor(service, company));
  expect(teams).toEqual([['team new'], ['team old'], []]);

  for (const { id } of (await provisio.accounts()).items) await provisio.delete({ account: id });
  expect(service.held()).toEqual(['archive', 'ledger', 'ledger', 'printer', 'user']);
  expect(heldFor(service, 'adopted')).toEqual(['user old']);
});

test('records that the first release left mean what they meant', async () => {
  const { service, open } = await restore('every-stage', hostConfig);
  const provisio = await open();

  const input = { note: 'new' };
  await provisio.create('things.licence', { account: 'left-behind', input });
  expect(heldFor(service, 'left-behind')).toEqual(['archive new', 'licence new']);

  // The update whose reply was lost did land, so going back to the recorded input takes a call.
  await provisio.update({ account: 'unconfirmed', input: { note: 'old' } });
  expect(heldFor(service, 'unconfirmed')).toEqual(['extra old', 'user old']);

  await provisio.update({ account: 'missing' });
  expect(heldFor(service, 'missing')).toEqual(['user old']);
});
