import type { HeldObject } from '../journal/holdings.js';
import type { PlanningContext } from './context.js';

/**
 * Of what a worker made after it had lost its lease, the objects that may not be the ones that its
 * successor recorded. Removal looks once more before it deletes any.
 */
export function twinsAmong({ objects, wiring }: PlanningContext, late: HeldObject[]): HeldObject[] {
  return late.filter((object) => {
    const recorded = objects.get(object.details.lateKey);
    const { find, idempotent } = wiring.bindingOf(object).resource;
    // With no way to look, the successor has halted over this very create, and so reported it.
    if (object.status === 'uncertain')
      return find ? !recorded || !!recorded.remoteId : !recorded && !!idempotent;
    if (!recorded) return true;
    const firstId = recorded.details.firstId ?? recorded.remoteId;
    return recorded.status === 'abandoned' || firstId !== object.remoteId;
  });
}
