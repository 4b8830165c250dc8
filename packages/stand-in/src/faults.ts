import type { StandInReply, StandInRequest } from './messages.js';

export interface FaultRule {
  /** Which requests: a pattern for `POST /users`, or a test. All by default. */
  on?: RegExp | ((request: StandInRequest) => boolean);
  /** `before`: the service never sees the request. `after`: it has taken effect. */
  when: 'before' | 'after';
  /**
   * Drop the connection, never answer, or answer with this. A function decides per request, may
   * take its time, and lets the request go on by returning nothing.
   */
  as: Failure | ((request: StandInRequest) => Failure | void | Promise<Failure | void>);
  /** 1 by default. */
  times?: number;
}

export type Failure = 'reset' | 'hang' | StandInReply;

export interface Fault {
  /** How often it has fired. A test should assert on this. */
  readonly fired: number;
  clear(): void;
}

export class Faults {
  private readonly rules = new Map<FaultRule, { fired: number }>();

  add(given: FaultRule): Fault {
    const rule = { ...given };
    const fault = { fired: 0, clear: () => void this.rules.delete(rule) };
    this.rules.set(rule, fault);
    return fault;
  }

  async fire(when: FaultRule['when'], request: StandInRequest): Promise<Failure | void> {
    for (const [rule, fault] of this.rules) {
      if (rule.when !== when || !matches(rule, request)) continue;
      fault.fired += 1;
      if (fault.fired >= (rule.times ?? 1)) this.rules.delete(rule);
      const failure = typeof rule.as === 'function' ? await rule.as(request) : rule.as;
      if (failure) return failure;
    }
  }
}

function matches({ on }: FaultRule, request: StandInRequest): boolean {
  if (typeof on === 'function') return on(request);
  return on?.test(`${request.method} ${request.path}`) ?? true;
}
