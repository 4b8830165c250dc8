import { DBOS } from '@dbos-inc/dbos-sdk';
import { signUpInCode } from '../workload.js';
import { openClient } from './clients.js';
import type { Contestant, Entry } from './contestant.js';

/** One workflow an account and one step a call, started directly: a queue would only slow it. */
export async function open(entry: Entry): Promise<Contestant> {
  const step = DBOS.registerStep(openClient(entry.client, entry.serviceUrl), { name: 'post' });
  const signUp = DBOS.registerWorkflow((account: string) => signUpInCode(account, step), {
    name: 'signUp',
  });
  DBOS.setConfig({
    name: 'bench',
    systemDatabaseUrl: entry.databaseUrl,
    systemDatabasePoolSize: entry.poolSize,
    logLevel: 'error',
    enableOTLP: false,
    tracingEnabled: false,
  });
  await DBOS.launch();
  return { perform: (_job, account) => signUp(account), close: () => DBOS.shutdown() };
}
