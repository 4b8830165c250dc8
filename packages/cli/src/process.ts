import { constants } from 'node:os';
import { main } from './main.js';

const { stdin, stdout, stderr, env } = process;

// A reader such as `head` may leave early, which must not stop a run half-way.
for (const stream of [stdout, stderr]) stream.on('error', () => {});

const code = await main(process.argv.slice(2), {
  stdin,
  stdout,
  stderr,
  env,
  cwd: process.cwd(),
  onInterrupt(stop) {
    let isStopping = false;
    for (const name of ['SIGINT', 'SIGTERM'] as const) {
      const exitCode = 128 + constants.signals[name];
      process.on(name, () => {
        if (isStopping) process.exit(exitCode);
        isStopping = true;
        stop(exitCode);
      });
    }
  },
});

// The config may have opened connections of its own, which would keep the process alive.
await Promise.all([stdout, stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit(code || process.exitCode);
