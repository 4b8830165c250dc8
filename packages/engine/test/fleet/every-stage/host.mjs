// The host that wrote the dump, and that the test opens it with.
import { thingsPlugin } from '../../fixtures/things.mjs';

const ofTheAccount = ({ account }) => ({ name: account.id, note: account.input.note });
const labelled = ({ account }) => ({ name: account.id + (account.input.label ?? '') });
const company = ({ account }) => account.input.company;

export function hostConfig(database, service) {
  const underUser = { needs: { user: 'user' } };
  return {
    database,
    encryptionKey: Buffer.alloc(32, 1).toString('base64'),
    plugins: [
      thingsPlugin({
        team: {},
        user: {},
        mailbox: underUser,
        badge: underUser,
        extra: underUser,
        alert: {},
        archive: { delete: { impossible: 'Archives stay.' } },
        licence: { needs: { archive: 'archive' } },
        domain: { deleteFirst: true },
        record: { needs: { domain: 'domain' } },
        printer: { lookFirst: true, ifPresent: 'use' },
        ledger: {},
      }),
    ],
    providers: { things: { config: service } },
    resources: {
      'things.team': {
        shared: company,
        input: (context) => ({ name: company(context), note: context.account.input.note }),
      },
      'things.user': { input: ofTheAccount },
      'things.mailbox': { input: ofTheAccount },
      'things.badge': { input: labelled },
      'things.extra': { input: ofTheAccount, optional: true },
      'things.alert': { input: ofTheAccount },
      'things.archive': { input: ofTheAccount },
      'things.licence': { input: ofTheAccount },
      'things.domain': { input: labelled },
      'things.record': { input: ofTheAccount },
      'things.printer': { input: () => ({ name: 'lobby' }) },
      'things.ledger': { input: ofTheAccount, retain: true },
    },
    steps: { 'things::update-ledger': { onSuccess: ['things::create-alert'] } },
    retry: { attempts: 2, minDelayMs: 1, maxDelayMs: 10, outageMs: 1 },
    worker: { leaseMs: 3_000 },
  };
}
