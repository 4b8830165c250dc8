import { z } from '@provisio/core';
import { OPERATIONS, RUN_STATUSES } from '@provisio/core/internal';
import { isStorable, listRuns, loadRun, pruneRuns, type RunRow } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { toPublicEvents, type ProvisioEvent } from '../observe/public-events.js';
import { Services } from '../services.js';
import { Waiters } from '../worker/waiters.js';
import { abortSignal, check, checkOptions, name, oneOf, pageSize } from './options.js';
import {
  eventsIn,
  noSuchRun,
  storedRunView,
  type Operation,
  type Run,
  type RunStatus,
} from '../journal/run-view.js';

export interface Page<Item> {
  items: Item[];
  /** Give it as `after` for the next page. Undefined on the last. */
  next?: string;
}

export interface PageOptions {
  after?: string;
  /** 50 by default, 1000 at most. */
  limit?: number;
}

export interface RunFilter extends PageOptions {
  account?: string;
  status?: RunStatus;
  operation?: Operation;
}

const FILTER = z.object({
  account: name.optional(),
  status: oneOf(RUN_STATUSES).optional(),
  operation: oneOf(OPERATIONS).optional(),
  after: name.optional(),
  limit: pageSize,
});
const WAIT = z.object({ signal: abortSignal });
const isDuration = (value: unknown) => typeof value === 'number' && value >= 0;
const PRUNE = z.object({
  olderThanMs: z.custom<number>(isDuration, 'expected a number, 0 or more'),
});

export const DEFAULT_PAGE_SIZE = 50;

/** Cuts rows that were read one beyond the limit down to a page. */
export function pageOf<Row extends { id: string }, Item>(
  rows: Row[],
  limit: number,
  view: (row: Row) => Item,
): Page<Item> {
  const kept = rows.slice(0, limit);
  return { items: kept.map(view), next: rows.length > limit ? kept.at(-1)?.id : undefined };
}

/** Reading runs. */
@injectable()
export class Runs {
  constructor(
    @inject(Services) private readonly services: Services,
    @inject(Waiters) private readonly waiters: Waiters,
  ) {}

  async row(id: string): Promise<RunRow | undefined> {
    return typeof id === 'string' && isStorable(id)
      ? loadRun(this.services.store.general, id)
      : undefined;
  }

  async get(id: string): Promise<Run | undefined> {
    const row = await this.row(id);
    return row && storedRunView(row);
  }

  async list(filter: RunFilter = {}): Promise<Page<Run>> {
    const { limit = DEFAULT_PAGE_SIZE, ...conditions } = checkOptions(FILTER, filter);
    const rows = await listRuns(this.services.store.general, { ...conditions, limit: limit + 1 });
    return pageOf(rows, limit, storedRunView);
  }

  async wait(id: string, options: { signal?: AbortSignal } = {}): Promise<Run> {
    checkOptions(WAIT, options);
    const rested = this.waiters.wait(check(name, id, 'run'), options.signal);
    this.waiters.check.ask();
    return rested;
  }

  async history(id: string): Promise<ProvisioEvent[]> {
    const row = await this.row(id);
    if (!row) throw noSuchRun(id);
    const { account, operation } = storedRunView(row);
    return eventsIn(row.journal).flatMap((event) =>
      toPublicEvents({ run: id, account, operation }, event),
    );
  }

  async prune(options: { olderThanMs: number }): Promise<{ pruned: number }> {
    const { olderThanMs } = checkOptions(PRUNE, options);
    const { store, clock } = this.services;
    return { pruned: await pruneRuns(store.general, Math.max(0, clock.now() + 1 - olderThanMs)) };
  }
}
