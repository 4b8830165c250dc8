import { decode, type AccountRow } from '@provisio/store/internal';
import { Holdings } from '../journal/holdings.js';
import type { Request, Wanted } from '../journal/request.js';
import { fromRow, upgrade } from '../journal/stored-objects.js';
import type { PlanningContext, StoredAccount } from '../plan/context.js';
import { throughHostSchema } from '../plan/first-stage.js';
import type { Vault } from '../secrets/vault.js';
import type { Edits } from '../wiring/selection.js';
import type { Wiring } from '../wiring/wiring.js';
import type { Services } from './services.js';

export function newAccount(): StoredAccount {
  return {
    status: 'provisioning',
    input: undefined,
    wanted: undefined,
    objects: new Holdings(),
    signals: new Map(),
  };
}

export function signalsOf(row: AccountRow | undefined, vault: Vault): [string, unknown][] {
  return (row?.signals ?? []).map(({ name, payload }) => [name, vault.open(payload) ?? undefined]);
}

export function openAccount(row: AccountRow | undefined, vault: Vault): StoredAccount {
  if (!row) return newAccount();
  return {
    status: row.status,
    input: row.input === null ? undefined : vault.open(row.input),
    wanted: row.wanted ? decode<Wanted>(row.wanted) : undefined,
    objects: new Holdings(
      (row.objects ?? []).map((object) => fromRow(object, (document) => vault.open(document))),
    ),
    signals: new Map(signalsOf(row, vault)),
  };
}

/** Upgrades, in memory, the objects of these providers. Each is stored anew when it next changes. */
export function upgradeObjects(
  wiring: Wiring,
  objects: Holdings,
  providers: readonly string[],
): void {
  for (const object of objects.all) {
    if (providers.includes(object.provider)) objects.put(upgrade(object, wiring.bindingOf(object)));
  }
}

/** Without `request`, as for a run that has begun, today's input schema is not enforced. */
export function planningContext(
  { wiring, triggers }: Services,
  id: string,
  { wanted = { targets: [] }, objects, signals, input }: StoredAccount,
  edits: Edits,
  request?: Request,
): PlanningContext {
  const account = { id, input: throughHostSchema(wiring, request, input) };
  return { wiring, triggers, edits, account, wanted, objects, signals, items: new Map() };
}
