import type { FaultRule, StandIn, StandInRequest } from '@provisio/stand-in';
import type { Random } from './random.js';

type Kind = Pick<FaultRule, 'when'> & { as: Exclude<FaultRule['as'], CallableFunction> };

const FAULTED_SHARE = 0.1;
/** Of the faults. Each pauses the whole provider for a second, so more would only add waiting. */
const THROTTLED_SHARE = 0.005;

const THROTTLED: Kind = { when: 'before', as: { status: 429, headers: { 'retry-after': '1' } } };
const KINDS: Kind[] = [
  { when: 'before', as: 'reset' },
  { when: 'before', as: { status: 429 } },
  { when: 'before', as: { status: 503 } },
  { when: 'after', as: 'reset' },
  { when: 'after', as: 'hang' },
  { when: 'after', as: { status: 500 } },
  { when: 'after', as: { status: 200, text: '{"id": "cut sho' } },
];

/** Faults a tenth of the calls, before or after they take effect. */
export class CallFaults {
  calls = 0;
  faulted = 0;
  private readonly chosen = new WeakMap<StandInRequest, Kind>();

  constructor(private readonly random: Random) {}

  attach(standIn: StandIn): void {
    const choose = (request: StandInRequest) => {
      // The stand-in keeps every request, and nothing here reads them.
      standIn.requests.length = 0;
      this.calls += 1;
      if (!this.random.chance(FAULTED_SHARE)) return;
      const isThrottled = this.random.chance(THROTTLED_SHARE);
      this.chosen.set(request, isThrottled ? THROTTLED : this.random.pick(KINDS));
    };
    standIn.fail({ when: 'before', times: Infinity, as: choose });
    for (const when of ['before', 'after'] as const) {
      const fire = (request: StandInRequest) => {
        const kind = this.chosen.get(request);
        if (kind?.when !== when) return undefined;
        this.faulted += 1;
        return kind.as;
      };
      standIn.fail({ when, times: Infinity, as: fire });
    }
  }
}
