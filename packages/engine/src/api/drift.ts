import { loadAccount } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { isCurrent, type HeldObject } from '../journal/holdings.js';
import { upgrade } from '../journal/stored-objects.js';
import type { StoredAccount } from '../plan/context.js';
import type { FieldChange } from '../plan/values.js';
import { messageOf } from '../problem.js';
import { Services } from '../run/services.js';
import { openAccount } from '../run/stored-account.js';
import type { Vault } from '../secrets/vault.js';
import { driftOf, noticeOf, readState } from '../steps/results.js';
import { Accounts } from './accounts.js';
import { checkName } from './check-request.js';
import { noSuchAccount } from './vet.js';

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

async function* inGroups<Item, Result>(items: Item[], work: (item: Item) => Promise<Result>) {
  for (let start = 0; start < items.length; start += READS_AT_ONCE) {
    yield* await Promise.all(items.slice(start, start + READS_AT_ONCE).map(work));
  }
}

/** Compares local copies with the services. It writes nothing. */
@injectable()
export class Drift {
  constructor(
    @inject(Services) private readonly services: Services,
    @inject(Accounts) private readonly accounts: Accounts,
  ) {}

  async ofAccount({ account }: { account: string }): Promise<AccountDrift> {
    const row = await loadAccount(this.services.store.general, checkName('account', account));
    if (!row) throw noSuchAccount(account);
    const vault = this.services.newVault();
    return { account, resources: await this.compare(account, openAccount(row, vault), vault) };
  }

  async *ofAll(): AsyncIterable<AccountDrift> {
    let after: string | undefined;
    do {
      const page = await this.accounts.list({ after, limit: 200 });
      const live = page.items.filter(({ status }) => status !== 'deleted');
      yield* inGroups(live, ({ id }) => this.ofAccount({ account: id }));
      after = page.next;
    } while (after !== undefined);
  }

  async compare(account: string, stored: StoredAccount, vault: Vault): Promise<ResourceDrift[]> {
    const objects = stored.objects.all.filter(
      (object) => isCurrent(object) && object.kind === 'resource',
    );
    const check = (object: HeldObject) =>
      this.compareOne(account, stored, vault, object).catch((error: unknown): ResourceDrift => ({
        resource: object.name,
        status: 'unchecked',
        reason: vault.redact(messageOf(error)),
      }));
    const results: ResourceDrift[] = [];
    for await (const result of inGroups(objects, check)) results.push(result);
    return results;
  }

  private async compareOne(
    account: string,
    { objects, signals }: StoredAccount,
    vault: Vault,
    stored: HeldObject,
  ): Promise<ResourceDrift> {
    const { wiring, caller } = this.services;
    const resource = stored.name;
    const parents = stored.needs.flatMap(({ key }) => objects.get(key) ?? []);
    const binding = await wiring.use(() => {
      for (const each of [stored, ...parents]) objects.put(upgrade(each, wiring.bindingOf(each)));
      return wiring.bindingOf(stored);
    });
    if (!binding.resource.read)
      return { resource, status: 'unchecked', reason: `${binding.name} has no read method.` };
    const object = objects.get(stored.key) ?? stored;
    const state = await readState(
      caller,
      { binding, vault, objects, signals, where: { account } },
      object,
    );
    if (state === undefined) return { resource, status: 'missing' };
    const changes = vault.mask(driftOf(binding, object.state, state));
    const notice = noticeOf(binding, vault.mask(state));
    const found = notice === undefined ? { resource } : { resource, notice };
    return changes.length > 0
      ? { ...found, status: 'changed', changes }
      : { ...found, status: 'in-step' };
  }
}
