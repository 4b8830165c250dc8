import { Resolver } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { ApiError } from './api-error.js';
import type { GoogleStandInOptions } from './options.js';

// REFUSED is how an authoritative server answers for a zone that it does not have.
const NO_RECORDS = ['ENODATA', 'ENOTFOUND', 'EREFUSED'];

function loopbackAddress({ host, port }: { host: string; port: number }): string {
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    throw new Error(`dns.port must be a port number, not ${port}.`);
  }
  if (host === '::1') return `[::1]:${port}`;
  if (isIPv4(host) && host.startsWith('127.')) return `${host}:${port}`;
  throw new Error(`dns.host must be a loopback address such as 127.0.0.1, not ${host}.`);
}

async function query(server: string, name: string): Promise<string[]> {
  // A resolver of its own for each query: no cache, and never the system's servers.
  const resolver = new Resolver({ timeout: 5_000, tries: 2 });
  resolver.setServers([server]);
  try {
    return (await resolver.resolveTxt(name)).map((chunks) => chunks.join(''));
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (NO_RECORDS.includes(code)) return [];
    throw new ApiError(503, 'backendError', `The DNS server at ${server} failed: ${code}`);
  }
}

/** TXT records as Google's resolvers see them. */
export class TxtRecords {
  readonly published = new Map<string, readonly string[]>();
  private readonly seen = new Map<string, { values: string[]; staleAnswers: number }>();
  private readonly source: NonNullable<GoogleStandInOptions['resolveTxt']>;

  constructor(private readonly options: GoogleStandInOptions) {
    const { resolveTxt, dns } = options;
    if (resolveTxt && dns) throw new Error('Give the stand-in resolveTxt or dns, not both.');
    if (dns) {
      const server = loopbackAddress(dns);
      this.source = (name) => query(server, name);
    } else {
      this.source = resolveTxt ?? ((name) => this.published.get(name) ?? []);
    }
  }

  async at(name: string): Promise<string[]> {
    const values = (await this.source(name)).toSorted();
    const seen = this.seen.get(name) ?? { values: [], staleAnswers: 0 };
    const changed = JSON.stringify(values) !== JSON.stringify(seen.values);
    const lags = changed && seen.staleAnswers < (this.options.lag?.dnsLookUps ?? 0);
    const answer = lags
      ? { values: seen.values, staleAnswers: seen.staleAnswers + 1 }
      : { values, staleAnswers: 0 };
    this.seen.set(name, answer);
    return answer.values;
  }
}
