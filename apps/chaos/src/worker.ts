// One worker process.
import { setTimeout as sleep } from 'node:timers/promises';
import { createProvisio, ProvisioError } from '@provisio/engine';
import { hostConfig, type Setup } from './host.js';

process.on('disconnect', () => process.exit());
const config = hostConfig(JSON.parse(process.argv[2] ?? '') as Setup);

for (;;) {
  try {
    await createProvisio(config);
    break;
  } catch (error) {
    // The database is restarting.
    if (!(error instanceof ProvisioError) || error.code !== 'database') throw error;
    await sleep(200);
  }
}
