import type { Job } from '../workload.js';
import type { ClientName } from './clients.js';

export interface Entry {
  name: 'provisio' | 'dbos' | 'no-persistence';
  client: ClientName;
  serviceUrl: string;
  databaseUrl: string;
  /** For DBOS. */
  poolSize?: number;
  /** For Provisio, in place of its default. */
  leaseMs?: number;
  /** For Provisio: discover the plugin among this folder's dependencies. */
  root?: string;
  /** For Provisio: its plugin has the resources of the `tree` job too. */
  withParts?: boolean;
}

export interface Contestant {
  /** Resolves when the job is done, and throws if it ended any other way. */
  perform(job: Job, account: string): Promise<void>;
  close(): Promise<void>;
}
