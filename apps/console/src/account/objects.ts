import type {
  Account,
  AccountDrift,
  AccountResource,
  ResourceDrift,
  Run,
  RunStep,
  StepStatus,
} from '@provisio/engine';

/** One node of an account's graph: an object on record, or one that a run set out to make. */
export interface AccountObject {
  name: string;
  status: string;
  needs: string[];
  record?: AccountResource;
  step?: RunStep;
  drift?: ResourceDrift;
}

const UNFINISHED: StepStatus[] = ['running', 'sleeping', 'waiting', 'halted', 'failed'];

/** With `run`, what is not there yet is drawn too: that is the missing half of "half set up". */
export function objectsOf(account: Account, run?: Run, drift?: AccountDrift): AccountObject[] {
  const objects = new Map<string, AccountObject>();
  for (const step of run?.steps ?? []) {
    const needs = step.stage === 'apply' ? step.after.map((at) => run?.steps[at]?.resource) : [];
    const earlier = objects.get(step.resource);
    objects.set(step.resource, {
      name: step.resource,
      status: statusOf(step),
      needs: earlier?.needs ?? needs.filter((name) => name !== undefined),
      step,
    });
  }
  for (const [name, record] of Object.entries(account.resources)) {
    const { step, needs: planned = [] } = objects.get(name) ?? {};
    // What is left behind has let go of what it needed.
    const needs = record.status === 'left-behind' && step ? planned : record.needs;
    const found = drift?.resources.find(({ resource }) => resource === name);
    let status: string = record.status;
    if (found && found.status !== 'in-step') status = found.status;
    if (step && UNFINISHED.includes(step.status) && status !== 'uncertain') status = step.status;
    objects.set(name, { name, status, needs, record, step, drift: found });
  }
  return [...objects.values()];
}

function statusOf({ status, stage, change }: RunStep): string {
  if (status === 'pending' || status === 'stopped') return 'not-started';
  if (status !== 'done') return status;
  if (stage === 'rollback') return 'rolled-back';
  return change === 'deleted' || change === 'released' ? change : status;
}
