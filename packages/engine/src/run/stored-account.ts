import { decode, type AccountRow } from '@provisio/store/internal';
import type { Services } from '../execute/services.js';
import { newId } from '../ids.js';
import { Progress } from '../journal/progress.js';
import type { Request, Wanted } from '../journal/request.js';
import type { RunContext, StoredAccount } from '../model/context.js';
import { mapsInput, throughHostSchema } from '../model/first-stage.js';
import { Records } from '../records/records.js';
import { fromRow } from '../records/stored.js';
import { upgradeRecord } from '../records/upgrade.js';
import type { Vault } from '../secrets/vault.js';
import type { Wiring } from '../wiring/wiring.js';

export function signalsOf(row: AccountRow | undefined, vault: Vault): [string, unknown][] {
  return (row?.signals ?? []).map(({ name, payload }) => [name, vault.open(payload) ?? undefined]);
}

/** With no row, an account that does not exist yet. */
export function openAccount(row: AccountRow | undefined, vault: Vault): StoredAccount {
  const open = vault.open.bind(vault);
  return {
    status: row?.status ?? 'provisioning',
    input: row?.input ? vault.open(row.input) : undefined,
    wanted: row?.wanted ? decode<Wanted>(row.wanted) : undefined,
    records: new Records(row?.objects?.map((object) => fromRow(object, open))),
    signals: new Map(signalsOf(row, vault)),
  };
}

/** Upgrades, in memory, the records of these providers. Each is stored anew when it next changes. */
export function upgradeRecords(
  wiring: Wiring,
  records: Records,
  providers: readonly string[],
): void {
  const due = records.all.filter(({ provider }) => providers.includes(provider));
  records.apply({ puts: due.map((record) => upgradeRecord(record, wiring.bindingOf(record))) });
}

/** A run that has begun goes by its journal, and today's input schema is not enforced on it. */
export function contextOf(
  { wiring, triggers }: Services,
  id: string,
  request: Request,
  stored: StoredAccount,
  progress = new Progress(),
): RunContext {
  const { began } = progress;
  const { input, wanted = { targets: [] } } = began ?? stored;
  return {
    wiring,
    triggers,
    edits: began ? (began.edits ?? {}) : triggers.edits,
    request,
    progress,
    account: { id, input: throughHostSchema(wiring, input, !began && mapsInput(request)) },
    accountStatus: began?.accountStatus ?? stored.status,
    wanted,
    records: stored.records,
    signals: stored.signals,
    items: new Map(),
    newKey: newId,
  };
}

/** For a dry run of a run that has not begun. */
export function copyOf(context: RunContext): RunContext {
  const { records, signals } = context;
  return {
    ...context,
    progress: new Progress(),
    records: new Records(records.all),
    signals: new Map(signals),
  };
}
