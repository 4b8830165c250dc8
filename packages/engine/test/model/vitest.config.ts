// The model's tests by themselves, with no database to start: for mutation testing.
import { defineConfig } from 'vitest/config';

// Each mutant loads everything afresh, and the model needs none of the store's queries or drivers.
const documents = new URL('document.js', import.meta.resolve('@provisio/store')).pathname;

export default defineConfig({
  resolve: { alias: { '@provisio/store/internal': documents } },
  test: {
    include: ['packages/engine/test/model/*.test.ts'],
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
    isolate: false,
  },
});
