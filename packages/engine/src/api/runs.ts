import { ProvisioError } from '@provisio/core';
import { isStorable, listRuns, loadRun, pruneRuns, type RunRow } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { toPublicEvents, type ProvisioEvent } from '../observe/public-events.js';
import { Services } from '../run/services.js';
import { Waiters } from '../worker/waiters.js';
import { checkChoice, checkName, checkOptions, checkPageSize } from './check-request.js';
import {
  eventsIn,
  noSuchRun,
  storedRunView,
  type Operation,
  type Run,
  type RunStatus,
} from './run-view.js';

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

const STATUSES: RunStatus[] = [
  'queued',
  'running',
  'waiting',
  'needs-attention',
  'succeeded',
  'rolled-back',
  'superseded',
];
const OPERATIONS: Operation[] = [
  'create',
  'update',
  'suspend',
  'resume',
  'delete',
  'repair',
  'adopt',
  'reconcile',
];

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
    checkOptions(filter, ['account', 'status', 'operation', 'after', 'limit']);
    const limit = checkPageSize(filter.limit);
    const rows = await listRuns(this.services.store.general, {
      account: filter.account === undefined ? undefined : checkName('account', filter.account),
      status: checkChoice('status', filter.status, STATUSES),
      operation: checkChoice('operation', filter.operation, OPERATIONS),
      after: filter.after === undefined ? undefined : checkName('after', filter.after),
      limit: limit + 1,
    });
    return pageOf(rows, limit, storedRunView);
  }

  async wait(id: string, options: { signal?: AbortSignal } = {}): Promise<Run> {
    checkOptions(options, ['signal']);
    const rested = this.waiters.wait(checkName('run', id), options.signal);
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
    checkOptions(options, ['olderThanMs']);
    const { olderThanMs } = options;
    if (typeof olderThanMs !== 'number' || !(olderThanMs >= 0))
      throw new ProvisioError('invalid-input', 'olderThanMs: expected a number, 0 or more.');
    const { store, clock } = this.services;
    return { pruned: await pruneRuns(store.general, Math.max(0, clock.now() + 1 - olderThanMs)) };
  }
}
