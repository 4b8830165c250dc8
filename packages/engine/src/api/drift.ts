import { concurrently } from '@provisio/core/internal';
import { loadAccount } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { readState } from '../execute/results.js';
import { Services } from '../services.js';
import { subjectOf } from '../execute/step-context.js';
import { driftOf, remarkOn } from '../model/compare.js';
import type { Seen } from '../model/context.js';
import { messageOf } from '../problem.js';
import { isCurrent, stateOf, type ObjectRecord } from '../records/record.js';
import { upgradeRecord } from '../records/upgrade.js';
import { openAccount, type StoredAccount } from '../run/stored-account.js';
import type { Vault } from '../secrets/vault.js';
import type { FieldChange } from '../values.js';
import { Accounts } from './accounts.js';
import { check, name } from './options.js';
import { noSuchAccount } from './request-check.js';

export interface ResourceDrift {
  resource: string;
  /** `unchecked`: it could not be checked, and `reason` says why. */
  status: 'in-step' | 'changed' | 'missing' | 'unchecked';
  /** From our copy to the service's. */
  changes?: FieldChange[];
  reason?: string;
  /** What its plugin has to say of the object as it is now. */
  notice?: string;
}

export interface AccountDrift {
  account: string;
  resources: ResourceDrift[];
}

const READS_AT_ONCE = 8;

/** Compares local copies with the services. It writes nothing. */
@injectable()
export class Drift {
  constructor(
    @inject(Services) private readonly services: Services,
    @inject(Accounts) private readonly accounts: Accounts,
  ) {}

  async ofAccount({ account }: { account: string }): Promise<AccountDrift> {
    const row = await loadAccount(this.services.store.general, check(name, account, 'account'));
    if (!row) throw noSuchAccount(account);
    const vault = this.services.newVault();
    return { account, resources: await this.compare(account, openAccount(row, vault), vault) };
  }

  async *ofAll(): AsyncIterable<AccountDrift> {
    let after: string | undefined;
    do {
      const page = await this.accounts.list({ after, limit: 4 * READS_AT_ONCE });
      const live = page.items.filter(({ status }) => status !== 'deleted');
      yield* await concurrently(live, READS_AT_ONCE, ({ id }) => this.ofAccount({ account: id }));
      after = page.next;
    } while (after !== undefined);
  }

  /** What the reads showed is added to `seen`. */
  async compare(
    account: string,
    stored: StoredAccount,
    vault: Vault,
    seen?: Seen,
  ): Promise<ResourceDrift[]> {
    const { services } = this;
    const { wiring } = services;
    const { records, signals } = stored;
    async function compareOne(given: ObjectRecord): Promise<ResourceDrift> {
      const { name: resource, key } = given;
      const upgrade = (each: ObjectRecord) => upgradeRecord(each, wiring.bindingOf(each));
      records.apply({
        puts: await wiring.use(() => [given, ...records.parentsOf(given.needs)].map(upgrade)),
      });
      const record = records.get(key) ?? given;
      const binding = wiring.bindingOf(record);
      if (!binding.resource.read)
        return { resource, status: 'unchecked', reason: `${binding.name} has no read method.` };
      const site = { services, binding, vault, signals, where: { account } };
      const state = await readState(site, subjectOf(records, record));
      seen?.set(key, state === undefined ? { is: 'missing' } : { is: 'present', state });
      if (state === undefined) return { resource, status: 'missing' };
      const changes = vault.mask(driftOf(binding, stateOf(record), state));
      const notice = remarkOn(binding, 'notice', vault.mask(state));
      const found = notice === undefined ? { resource } : { resource, notice };
      return changes.length > 0
        ? { ...found, status: 'changed', changes }
        : { ...found, status: 'in-step' };
    }
    const tryOne = (record: ObjectRecord) =>
      compareOne(record).catch((error: unknown): ResourceDrift => ({
        resource: record.name,
        status: 'unchecked',
        reason: vault.redact(messageOf(error)),
      }));
    const inUse = records.all.filter((record) => isCurrent(record) && record.kind === 'resource');
    return concurrently(inUse, READS_AT_ONCE, tryOne);
  }
}
