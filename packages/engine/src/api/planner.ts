import { loadEditedTriggers } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import type { Request } from '../journal/request.js';
import { DryRun, type PlanStep } from '../plan/dry-run.js';
import { onACopy } from '../plan/foresee.js';
import type { FieldChange } from '../plan/values.js';
import { Services } from '../run/services.js';
import { openAccount } from '../run/stored-account.js';
import { Drift } from './drift.js';
import type { RunOptions } from './requests.js';
import type { Operation } from './run-view.js';
import { Vetting } from './vet.js';

export interface Plan {
  account: string;
  operation: Operation;
  /** In an order that they could run in. What needs no change is left out. */
  steps: PlanStep[];
  warnings: string[];
}

/** Any operation as a dry run. Only a repair's plan calls a service, and only to read. */
@injectable()
export class Planner {
  constructor(
    @inject(Services) private readonly services: Services,
    @inject(Drift) private readonly drift: Drift,
  ) {}

  async plan(request: Request, { account }: RunOptions): Promise<Plan> {
    const { store, triggers, wiring } = this.services;
    triggers.refresh(await loadEditedTriggers(store.general));
    const vetting = new Vetting(this.services, account, request);
    const { vault } = vetting;
    const row = await vetting.loadRow();
    const stored = openAccount(row, vault);

    const drifted = new Map<string, FieldChange[]>();
    const found =
      request.operation === 'repair' ? await this.drift.compare(account, stored, vault) : [];
    for (const { resource, status, changes } of found) {
      const object = stored.objects.current(resource);
      if (object && status === 'missing') stored.objects.put({ ...object, status });
      if (changes) drifted.set(resource, changes);
    }

    const { context, plan: first } = await vetting.planFor(stored);
    const plan = await wiring.use(() =>
      new DryRun(onACopy(context), request, drifted).plan(first, stored.status),
    );
    for (const step of plan.steps) step.changes = vault.mask(step.changes);
    const [ahead] = row?.open ?? [];
    if (ahead)
      plan.warnings.push(
        `Run ${ahead.id} is ${ahead.status} and comes first, so the account may change before this starts.`,
      );
    return { account, operation: request.operation, ...plan };
  }
}
