// The engine has no dry run of a rollback, so this reads one off what the run has done.
import type { Account, ProviderInfo, ResourceChange, Run, RunStep } from '@provisio/engine';
import { useContext } from 'preact/hooks';
import { Providers, resourceOf } from '../api/providers.js';
import { useQuery, type Loaded } from '../api/use-query.js';
import { Await } from '../parts/loading.js';

interface Undoing {
  step: RunStep;
  verb: string;
  note?: string;
}

const OPPOSITES: Partial<Record<ResourceChange, string>> = {
  updated: 'Change back',
  suspended: 'Resume',
  resumed: 'Suspend',
  adopted: 'Release',
};

function undoingOf(step: RunStep, account: Account, providers: ProviderInfo[]): Undoing {
  const record = Object.values(account.resources).find(({ key }) => key === step.key);
  const wired = resourceOf(step.resource, providers);
  const opposite = step.change && OPPOSITES[step.change];
  if (opposite) return { step, verb: opposite };
  const obstacle = record?.retained ? 'It is retained.' : wired?.undeletable;
  if (obstacle) return { step, verb: 'Leave', note: obstacle };
  if (record?.shared !== undefined) {
    return { step, verb: 'Release', note: 'It is deleted if no other account uses it.' };
  }
  if (wired?.kind === 'action') return { step, verb: 'Undo' };
  return { step, verb: step.change === 'created' ? 'Delete' : 'Release' };
}

/** It stays up to date, since a run that is under way does more while the plan is shown. */
export function useRollbackPlan({ id, account }: Run): Loaded<Undoing[]> {
  const run = useQuery<Run>(`/runs/${id}`);
  const held = useQuery<Account>('/accounts/get', { account });
  const providers = useContext(Providers);
  const [found, wired] = [held.data, providers.data?.items];
  const done = run.data?.steps.filter(({ stage, change }) => stage === 'apply' && change);
  return {
    data: found && wired && done?.reverse().map((step) => undoingOf(step, found, wired)),
    error: run.error ?? held.error ?? providers.error,
  };
}

export function RollbackPlan({ plan }: { plan: Loaded<Undoing[]> }) {
  return (
    <Await for={plan}>
      {(undoings) =>
        undoings.length === 0 ? (
          <p class="muted">Nothing has been done that needs undoing.</p>
        ) : (
          <ol class="plan" aria-label="Plan">
            {undoings.map(({ step, verb, note }) => (
              <li>
                <span class={`verb ${verb === 'Delete' ? 'bad' : 'undone'}`}>{verb}</span>
                <div>
                  <strong>{step.resource}</strong> <code class="muted">{step.remoteId}</code>
                  {note && <p class="muted">{note}</p>}
                </div>
              </li>
            ))}
          </ol>
        )
      }
    </Await>
  );
}
