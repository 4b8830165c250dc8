import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{packages,plugins,apps}/*/test/**/*.test.ts', 'docs/**/*.test.ts'],
    globalSetup: ['packages/test-support/src/postgres-global-setup.ts'],
    // Suites spend much of their time waiting for servers and child processes.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
