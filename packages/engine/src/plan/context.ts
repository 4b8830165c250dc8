import type { Unchecked } from '@provisio/core';
import type { Holdings } from '../journal/holdings.js';
import type { Wanted } from '../journal/request.js';
import type { Problem } from '../problem.js';
import type { Edits } from '../wiring/selection.js';
import type { TriggerTable } from '../wiring/triggers.js';
import type { Wiring } from '../wiring/wiring.js';

/** Everything that planning looks at. Planning does no I/O, so a dry run and a real one share it. */
export interface PlanningContext {
  wiring: Wiring;
  triggers: TriggerTable;
  edits: Edits;
  /** With the input as the host's schema gives it. */
  account: { id: string; input: Unchecked };
  wanted: Wanted;
  objects: Holdings;
  /** Payloads, by signal. */
  signals: Map<string, unknown>;
  /** The items of resources with `each`, by resource and key, once they have been worked out. */
  items: Map<string, Map<string, unknown>>;
  failure?: Problem;
}

/** An account as it is stored, before a request is applied to it. */
export interface StoredAccount {
  status: string;
  input: unknown;
  wanted: Wanted | undefined;
  objects: Holdings;
  signals: Map<string, unknown>;
}
