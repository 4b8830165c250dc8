import type { z } from 'zod';

export interface DependencyOptions<State = unknown> {
  /** `customer` within the same provider, or `crm.contact` in any. */
  resource: string;
  /** Gives `needs[alias]` its type, which is otherwise `unknown`. */
  state?: z.ZodType<State>;
  /** The dependency is removed before its dependent, and so is absent from `needs` in `delete`. */
  removeFirst?: boolean;
  /** The dependent goes ahead without it when its `when` is false or it is optional and fails. */
  optional?: boolean;
  /**
   * For a plugin's dependency: when it is replaced, `update` can move the dependent over. Without
   * this, the dependent is replaced too.
   */
  movable?: boolean;
  /** Between two resources with `each`: need every object, not just the one with the same key. */
  all?: boolean;
}

/** What a resource or an action needs to exist first. */
export type Dependency<State = unknown> = string | DependencyOptions<State>;

export type Dependencies = Record<string, Dependency>;

/** The states of the dependencies, by alias. */
export type Needs<Declared extends Dependencies> = {
  [Alias in keyof Declared]: Declared[Alias] extends { state: z.ZodType<infer State> }
    ? Declared[Alias] extends { optional: true }
      ? State | undefined
      : State
    : unknown;
};
