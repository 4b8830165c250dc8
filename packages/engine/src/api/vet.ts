import { ProvisioError } from '@provisio/core';
import { loadAccount, type AccountRow } from '@provisio/store/internal';
import type { Request } from '../journal/request.js';
import type { PlanningContext, StoredAccount } from '../plan/context.js';
import { inputAfter, planFirstStage } from '../plan/first-stage.js';
import { checkSteps } from '../plan/foresee.js';
import type { StagePlan } from '../plan/stage-plan.js';
import { mergePatch } from '../plan/values.js';
import type { Services } from '../run/services.js';
import { newAccount, openAccount, planningContext, upgradeObjects } from '../run/stored-account.js';
import { learnSecrets } from '../secrets/in-requests.js';
import type { Vault } from '../secrets/vault.js';
import { providerOf } from '../wiring/binding.js';
import { providersBehind, targetBindings } from '../wiring/selection.js';
import { bindingName } from '../wiring/wiring.js';

export function noSuchAccount(id: string): ProvisioError {
  return new ProvisioError('not-found', `There is no account ${JSON.stringify(id)}.`);
}

/** A request that has been checked against an account. */
export class Vetting {
  /** What a worker needs to take the run. */
  providers: string[] = [];
  readonly vault: Vault;

  constructor(
    private readonly services: Services,
    private readonly id: string,
    private readonly request: Request,
  ) {
    this.vault = services.newVault();
  }

  /** Throws if the request is wrong in itself. Makes no call and no write. */
  async check(): Promise<void> {
    const { request } = this;
    let refusal: unknown;
    if (request.operation === 'create') {
      try {
        // Most creates are of new accounts, and can be checked without a read.
        return void (await this.planFor(newAccount()));
      } catch (error) {
        refusal = error;
      }
    }
    const row = await this.loadRow();
    if (refusal && !row) throw refusal;
    if (!row?.open) return void (await this.planFor(openAccount(row, this.vault)));

    // The runs ahead of it will change the account, so the rest is checked when its turn comes.
    const stored = openAccount(row, this.vault);
    await this.prepare(
      stored,
      row.open.flatMap(({ providers }) => providers),
    );
    learnSecrets(
      this.services.wiring,
      this.vault,
      this.id,
      mergePatch(stored.input, givenInput(request)),
    );
    if (request.operation === 'delete' && request.target)
      await this.checkTarget(stored, request.target);
  }

  async loadRow(): Promise<AccountRow | undefined> {
    const row = await loadAccount(this.services.store.general, this.id);
    if (row || this.request.operation === 'create' || this.request.operation === 'adopt')
      return row;
    throw noSuchAccount(this.id);
  }

  /** The first stage that the request would have, with its steps checked. */
  async planFor(stored: StoredAccount): Promise<{ context: PlanningContext; plan: StagePlan }> {
    const { services, request, vault, id } = this;
    const { wiring, triggers } = services;
    const input = inputAfter(request, stored, id);
    await this.prepare(stored);
    try {
      learnSecrets(wiring, vault, id, input);
      const context = planningContext(services, id, { ...stored, input }, triggers.edits, request);
      const plan = await wiring.use(() => planFirstStage(context, request));
      for (const { resource, key } of plan.steps) {
        if (key === undefined)
          vault.expect(
            wiring.binding(bindingName(resource)).resource.state,
            `The state of ${resource}`,
          );
      }
      checkSteps(context, plan.steps);
      return { context, plan };
    } catch (error) {
      // A mapping or a schema may quote its input.
      const message = error instanceof ProvisioError ? vault.redact(error.message) : undefined;
      if (message === undefined || message === (error as Error).message) throw error;
      throw new ProvisioError((error as ProvisioError).code, message);
    }
  }

  private async prepare({ objects, wanted }: StoredAccount, more: string[] = []): Promise<void> {
    const { request } = this;
    const { wiring, triggers } = this.services;
    this.providers = await wiring.use(() => {
      if (request.operation === 'create')
        return triggers.selectionOf(request.targets, triggers.edits).providers;
      const bindings =
        request.operation === 'adopt'
          ? [wiring.binding(bindingName(request.resource), 'to adopt')]
          : objects.all.map((object) => wiring.bindingOf(object));
      if (request.operation === 'update' || request.operation === 'repair') {
        const installed = (wanted?.targets ?? []).filter((target) =>
          wiring.providers.has(providerOf(target)),
        );
        for (const target of installed) wiring.provider(providerOf(target));
        for (const name of more) wiring.provider(name);
        return [
          ...new Set([
            ...providersBehind(wiring, triggers.edits, bindings),
            ...installed.map(providerOf),
            ...more,
          ]),
        ];
      }
      // Removal goes by what is stored, so wiring that has since gone wrong must not stand in its way.
      return [...new Set([...bindings.map(({ provider }) => provider.name), ...more])];
    });
    upgradeObjects(wiring, objects, this.providers);
  }

  private checkTarget({ objects }: StoredAccount, target: string): Promise<unknown> {
    const { wiring } = this.services;
    const name = bindingName(target);
    if (objects.all.some((object) => bindingName(object.name) === name)) return Promise.resolve();
    return wiring.use(() =>
      name.includes('::') ? wiring.step(name, 'the target') : targetBindings(wiring, name),
    );
  }
}

function givenInput(request: Request): unknown {
  return 'input' in request ? request.input : undefined;
}
