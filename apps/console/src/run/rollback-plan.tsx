import type { RollbackPlan as Plan, Run } from '@provisio/engine';
import { PlanSteps } from '../account/plan-dialog.js';
import { useQuery, type Loaded } from '../api/use-query.js';
import { Await } from '../parts/loading.js';

/** It stays up to date, since a run that is under way does more while the plan is shown. */
export const useRollbackPlan = ({ id }: Run) => useQuery<Plan>(`/runs/${id}/cancel-plan`);

export function RollbackPlan({ plan }: { plan: Loaded<Plan> }) {
  return (
    <Await for={plan}>
      {(data) =>
        data.steps.length === 0 ? (
          <p class="muted">Nothing has been done that needs undoing.</p>
        ) : (
          <PlanSteps {...data} />
        )
      }
    </Await>
  );
}
