import type { z } from 'zod';
import type { Compensation } from './compensation.js';
import type { Dependencies, Needs } from './dependency.js';
import type { Unchecked } from './http.js';
import type { StepContext, StepOptions } from './step.js';

/** A step that leaves no object. Its step is `<provider>::<name>`, and it runs once an account. */
export interface Action<
  Config = Unchecked,
  Input extends z.ZodType = z.ZodType<Unchecked, Unchecked>,
  State extends z.ZodType = z.ZodType<Unchecked, Unchecked>,
  Declared extends Dependencies = Unchecked,
> extends StepOptions<Input, Declared> {
  /** What to keep of `run`'s result, for dependents and `compensate`. Nothing by default. */
  state?: State;
  /**
   * Runs it inside the database transaction that journals it, and so exactly once. It reaches that
   * transaction with `resolve(transactionToken)`, and must have no other effect.
   */
  local?: boolean;
  /**
   * Runs it again when an update changes its input or replaces what it needs. That comes after the
   * update's point of no return, so it is not compensated.
   */
  rerun?: boolean;
  /** After an unknown outcome it is run again only if `idempotent`; otherwise the run halts. */
  run(context: StepContext<Config, z.output<Input>, Needs<Declared>>): unknown;
  /** Called on rollback, and safe to repeat. Without it there is nothing to undo. */
  compensate?: Compensation<
    StepContext<Config, z.output<Input>, Needs<Declared>> & { state: z.output<State> }
  >;
}

export type ActionBuilder<Config> = <
  Input extends z.ZodType,
  State extends z.ZodType = z.ZodType<Record<never, never>>,
  const Declared extends Dependencies = Record<never, never>,
>(
  action: Action<Config, Input, State, Declared>,
) => Action<Config, Input, State, Declared>;
