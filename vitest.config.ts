import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{packages,plugins,apps}/*/test/**/*.test.ts', 'docs/**/*.test.ts'],
    globalSetup: ['packages/test-support/src/postgres-global-setup.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
