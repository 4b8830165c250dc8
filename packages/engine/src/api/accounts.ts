import { ProvisioError } from '@provisio/core';
import { decode, eraseAccount, listAccounts, loadAccount } from '@provisio/store/internal';
import type { AccountSummaryRow } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { isCurrent, type HeldObject, type ObjectStatus } from '../journal/holdings.js';
import { fromRow, upgrade } from '../journal/stored-objects.js';
import { Services } from '../run/services.js';
import { noticeOf } from '../steps/results.js';
import { checkChoice, checkName, checkOptions, checkPageSize } from './check-request.js';
import type { Leftover, Operation, RunStatus } from './run-view.js';
import { pageOf, type Page, type PageOptions } from './runs.js';
import { noSuchAccount } from './vet.js';

/** `rolled-back`: no run of it has succeeded. `needs-attention`: its run is halted. */
export type AccountStatus =
  'provisioning' | 'active' | 'suspended' | 'rolled-back' | 'deleted' | 'needs-attention';

export interface AccountSummary {
  id: string;
  status: AccountStatus;
  /** The run that is under way, if one is. */
  run?: { id: string; operation: Operation; status: RunStatus };
  createdAt: string;
  updatedAt: string;
}

/** `removing`: it is replaced or unwanted, and has yet to go. */
export type ResourceStatus = ObjectStatus | 'removing';

export interface AccountResource {
  status: ResourceStatus;
  /** The local copy, with secrets masked. Undefined while it is not known to exist. */
  state: unknown;
  input: unknown;
  key: string;
  /** The service's id of it. */
  remoteId?: string;
  /** The names of the resources that it needs. */
  needs: string[];
  /** The key that it is shared under. */
  shared?: string;
  /** Provisio will never delete it. */
  retained?: boolean;
  /** Why it was left behind. */
  reason?: string;
  /** What its plugin has to say of the local copy, such as terms that are not accepted yet. */
  notice?: string;
}

export interface Account extends AccountSummary {
  /** With secrets masked. Undefined until a run has succeeded. */
  input: Record<string, unknown> | undefined;
  /** By name. Where an older object of a name lingers, it stands as `<name>#<key>`. */
  resources: Record<string, AccountResource>;
}

export interface AccountFilter extends PageOptions {
  /** Part of the id, in any case. */
  search?: string;
  status?: AccountStatus;
}

const STATUSES: AccountStatus[] = [
  'provisioning',
  'active',
  'suspended',
  'rolled-back',
  'deleted',
  'needs-attention',
];

function summaryOf({ id, status, open, createdAt, updatedAt }: AccountSummaryRow): AccountSummary {
  const [head] = open ?? [];
  return {
    id,
    status: (head?.status === 'needs-attention' ? head.status : status) as AccountStatus,
    run: head && {
      id: head.id,
      operation: head.operation as Operation,
      status: head.status as RunStatus,
    },
    createdAt: new Date(createdAt).toISOString(),
    updatedAt: new Date(updatedAt).toISOString(),
  };
}

/** Reading and forgetting accounts. It needs no encryption key, since it shows no secret. */
@injectable()
export class Accounts {
  constructor(@inject(Services) private readonly services: Services) {}

  async get(id: string): Promise<Account | undefined> {
    const row = await loadAccount(this.services.store.general, checkName('account', id));
    if (!row) return undefined;
    const stored = (row.objects ?? []).filter(({ kind }) => kind === 'resource');
    const objects = await Promise.all(
      stored.map((object) => this.upToDate(fromRow(object, decode))),
    );

    const owners = new Map<string, HeldObject>();
    for (const object of objects) {
      const owner = owners.get(object.name);
      if (!owner || !isCurrent(owner)) owners.set(object.name, object);
    }
    const labels = new Map(
      objects.map(({ key, name }) => [
        key,
        owners.get(name)?.key === key ? name : `${name}#${key}`,
      ]),
    );
    const resources = objects.map((object): [string, AccountResource] => [
      labels.get(object.key) ?? object.name,
      {
        status: object.retired && object.status !== 'uncertain' ? 'removing' : object.status,
        state: object.state,
        input: object.input,
        key: object.key,
        remoteId: object.remoteId,
        needs: [...new Set(object.needs.flatMap(({ key }) => labels.get(key) ?? []))],
        shared: object.sharedKey,
        retained: object.details.retain ?? object.details.borrowed,
        reason: object.details.reason,
        notice: object.notice,
      },
    ]);
    return {
      ...summaryOf(row),
      input: row.input ? decode(row.input) : undefined,
      resources: Object.fromEntries(resources),
    };
  }

  async list(filter: AccountFilter = {}): Promise<Page<AccountSummary>> {
    checkOptions(filter, ['search', 'status', 'after', 'limit']);
    const limit = checkPageSize(filter.limit);
    const rows = await listAccounts(this.services.store.general, {
      search: filter.search ? checkName('search', filter.search) : undefined,
      status: checkChoice('status', filter.status, STATUSES),
      after: filter.after === undefined ? undefined : checkName('after', filter.after),
      limit: limit + 1,
    });
    return pageOf(rows, limit, summaryOf);
  }

  async erase(options: { account: string }): Promise<{ leftBehind: Leftover[] }> {
    checkOptions(options, ['account']);
    const id = options.account;
    const account = await this.get(id);
    if (!account) throw noSuchAccount(id);
    const resources = Object.entries(account.resources);
    const isEmpty = resources.every(
      ([, { status }]) => status === 'left-behind' || status === 'abandoned',
    );
    if (!isEmpty || !(await eraseAccount(this.services.store.general, id))) {
      const message = `The account ${JSON.stringify(id)} has live objects or a run under way. Delete it before erasing it.`;
      throw new ProvisioError('wrong-status', message);
    }
    return {
      leftBehind: resources.map(([resource, { reason = '', remoteId }]) => ({
        resource,
        reason,
        remoteId,
      })),
    };
  }

  /** As stored, if its plugin is missing or older. */
  private async upToDate(object: HeldObject): Promise<HeldObject & { notice?: string }> {
    const { wiring } = this.services;
    const describe = () => {
      const binding = wiring.bindingOf(object);
      const upgraded = upgrade(object, binding);
      return isCurrent(object)
        ? { ...upgraded, notice: noticeOf(binding, upgraded.state) }
        : upgraded;
    };
    return wiring.use(describe).catch(() => object);
  }
}
