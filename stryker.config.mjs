// `npm run mutate`: the pure model's tests must notice nine in ten changes to it.
export default {
  mutate: ['packages/engine/src/model/*.ts'],
  testRunner: 'vitest',
  vitest: { configFile: 'packages/engine/test/model/vitest.config.ts', related: false },
  // The sandbox needs only the engine. Other packages are loaded built, through node_modules.
  ignorePatterns: ['/apps', '/plugins', '/docs', '/packages/*', '!/packages/engine', 'dist'],
  disableTypeChecks: false,
  reporters: ['progress-append-only', 'clear-text', 'json'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  jsonReporter: { fileName: '.stryker-tmp/report.json' },
  incrementalFile: '.stryker-tmp/incremental.json',
  tempDirName: '.stryker-tmp/sandbox',
  thresholds: { break: 90 },
};
