import type { Plugin } from '@provisio/core';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { removeScratchDatabases } from './database.js';
import type { ContractOptions, TestService } from './options.js';
import { Suite } from './suite.js';

/** One rule can take hundreds of runs, on a busy machine and a real server. */
const TIMEOUT_MS = 10 * 60_000;

/** Declares a test for each rule of the contract that applies to each of the plugin's resources. */
export function describeProvider<Service extends TestService>(
  plugin: Plugin,
  options: ContractOptions<Service>,
): void {
  const suite = new Suite(plugin, options);
  const title = options.name ?? `The contract of ${plugin.id}`;
  afterAll(removeScratchDatabases, TIMEOUT_MS);

  describe(title, { concurrent: false, timeout: TIMEOUT_MS }, () => {
    beforeAll(async () => void (await suite.start()), TIMEOUT_MS);
    afterAll(async () => {
      await suite.stop();
      if (suite.omissions.length === 0) return;
      console.info(['These checks do not apply:', ...suite.omissions].join('\n  '));
    }, TIMEOUT_MS);

    for (const check of suite.checks) {
      test(`${check.type} ${check.rule.says} [${check.rule.name}]`, () => suite.run(check));
    }
  });
}
