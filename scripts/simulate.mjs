// The simulation in full: `npm run simulate [SEEDS] [SCENARIOS_A_SEED]`, 20 seeds of 250 by default.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';

const [seeds = 20, scenarios = 250] = process.argv.slice(2).map(Number);
const waiting = Array.from({ length: seeds }, (_, index) => index + 1);
const failed = [];

async function playSeeds() {
  for (let seed = waiting.shift(); seed !== undefined; seed = waiting.shift()) {
    const env = { ...process.env, SIMULATION_SEED: seed, SIMULATION_RUNS: scenarios };
    const command = [
      'vitest',
      'run',
      'packages/engine/test/simulation',
      '--disable-console-intercept',
    ];
    const [code] = await once(spawn('npx', command, { env, stdio: 'inherit' }), 'exit');
    if (code !== 0) failed.push(seed);
  }
}

// A scenario spends about half its time waiting.
await Promise.all(Array.from({ length: 2 * availableParallelism() }, playSeeds));
console.log(
  failed.length > 0 ? `These seeds failed: ${failed}.` : `${seeds * scenarios} scenarios passed.`,
);
process.exitCode = failed.length > 0 ? 1 : 0;
