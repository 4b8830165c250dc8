// One contestant, and the loop that keeps it busy. No other contestant's code is loaded here.
import { randomUUID } from 'node:crypto';
import { answerParent } from '../processes/child.js';
import { median } from '../statistics.js';
import type { Job } from '../workload.js';
import type { Contestant, Entry } from './contestant.js';

/** Accounts are started until there have been `accounts` of them and `forMs` has passed. */
export interface Turn {
  job: Job;
  atOnce: number;
  accounts: number;
  forMs: number;
}

export interface TurnResult {
  accounts: number;
  /** From the first account's start to the last one's end. */
  perSecond: number;
  /** The median time of an account. Measured only one at a time. */
  medianMs: number;
  /** In bytes, every hundredth account. */
  residentSizes: number[];
}

const MODULES = {
  provisio: () => import('./provisio.js'),
  dbos: () => import('./dbos.js'),
  'no-persistence': () => import('./no-persistence.js'),
};

let contestant: Contestant;

async function takeTurn({ job, atOnce, accounts, forMs }: Turn): Promise<TurnResult> {
  const times: number[] = [];
  const residentSizes: number[] = [];
  const began = performance.now();
  let started = 0;

  const keepGoing = async () => {
    while (started < accounts || performance.now() - began < forMs) {
      if (started++ % 100 === 0) residentSizes.push(process.memoryUsage.rss());
      const start = performance.now();
      await contestant.perform(job, randomUUID());
      if (atOnce === 1) times.push(performance.now() - start);
    }
  };
  await Promise.all(Array.from({ length: atOnce }, keepGoing));
  const perSecond = (1_000 * started) / (performance.now() - began);
  return { accounts: started, perSecond, medianMs: median(times), residentSizes };
}

const api = {
  /** Resolves with the time since this process began. */
  async open(entry: Entry) {
    contestant = await (await MODULES[entry.name]()).open(entry);
    return performance.now();
  },
  takeTurn,
  liveHeapBytes() {
    if (!globalThis.gc) throw new Error('This needs --expose-gc.');
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  },
  close: () => contestant.close(),
};

export type ContestantApi = typeof api;

answerParent(api);
