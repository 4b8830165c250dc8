export interface Sizes {
  /** Says so in the report when these are not the sizes that the targets are set for. */
  caveat?: string;
  rounds: number;
  /** How long a contestant is kept busy in one round, and once before the first. */
  turnMs: number;
  /** Accounts at a time. */
  few: number;
  many: number;
  /** DBOS gets whichever of these is fastest. */
  poolSizes: number[];
  storedResources: number;
  waitingRuns: number;
  memoryAccounts: number;
  plugins: number;
  parts: number;
  leaseMs: number;
}

export const FULL: Sizes = {
  rounds: 5,
  turnMs: 1_500,
  few: 64,
  many: 512,
  poolSizes: [10, 25, 64],
  storedResources: 1_000_000,
  waitingRuns: 100_000,
  memoryAccounts: 100_000,
  plugins: 500,
  parts: 500,
  leaseMs: 2_000,
};

export const QUICK: Sizes = {
  ...FULL,
  caveat: 'A quick run: fewer and shorter rounds, and a tenth of the data.',
  rounds: 3,
  turnMs: 700,
  poolSizes: [25],
  storedResources: 100_000,
  waitingRuns: 10_000,
  memoryAccounts: 10_000,
};

export const SMOKE: Sizes = {
  caveat: 'A smoke test: the figures mean nothing.',
  rounds: 1,
  turnMs: 0,
  few: 2,
  many: 4,
  poolSizes: [10],
  storedResources: 600,
  waitingRuns: 100,
  memoryAccounts: 400,
  plugins: 10,
  parts: 20,
  leaseMs: 5_000,
};
