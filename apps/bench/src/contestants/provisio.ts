import { createProvisio } from '@provisio/engine';
import { API_TOKEN, inputOf, MOST_PARTS, type Job } from '../workload.js';
import { openClient } from './clients.js';
import type { Contestant, Entry } from './contestant.js';
import { benchPlugin } from './plugin.js';

function targetOf(job: Job): string | string[] {
  switch (job.is) {
    case 'signup':
      return 'bench.verify';
    case 'waiting':
      return 'bench.terms';
    case 'tree':
      return Array.from({ length: job.parts }, (_, index) => `bench.part-${index}`);
  }
}

export async function open(entry: Entry): Promise<Contestant> {
  const { client, serviceUrl, root, leaseMs, withParts } = entry;
  const post = client === 'got' ? undefined : openClient(client, serviceUrl);
  const parts = withParts ? MOST_PARTS : 0;
  const provisio = await createProvisio({
    database: entry.databaseUrl,
    encryptionKey: Buffer.alloc(32, 'bench').toString('base64'),
    root: root ?? new URL('.', import.meta.url),
    plugins: root ? [] : [benchPlugin({ id: 'bench', post, parts })],
    providers: { bench: { config: { url: serviceUrl, token: API_TOKEN } } },
    worker: { concurrency: 1_024, leaseMs },
  });
  return {
    async perform(job, account) {
      const run = await provisio.create(targetOf(job), { account, input: inputOf(account) });
      if (run.status !== (job.is === 'waiting' ? 'waiting' : 'succeeded')) {
        throw new Error(`Run ${run.id} is ${run.status}: ${run.error?.message}`);
      }
    },
    close: () => provisio.close(),
  };
}
