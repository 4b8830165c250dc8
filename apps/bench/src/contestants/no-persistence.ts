import { signUpInCode } from '../workload.js';
import { openClient } from './clients.js';
import type { Contestant, Entry } from './contestant.js';

export async function open({ client, serviceUrl }: Entry): Promise<Contestant> {
  const post = openClient(client, serviceUrl);
  return { perform: (_job, account) => signUpInCode(account, post), close: async () => {} };
}
