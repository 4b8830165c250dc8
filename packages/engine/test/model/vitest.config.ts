// The model's tests by themselves, with no database to start: for mutation testing.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['packages/engine/test/model/*.test.ts'],
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
    isolate: false,
  },
});
