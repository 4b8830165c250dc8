import type { ProvisioConfig } from '@provisio/engine';

export function isEmbedded({ database = '' }: ProvisioConfig): boolean {
  return !/^postgres(ql)?:/i.test(database);
}

/** Which database it is, without its credentials. */
export function describeDatabase({ database = '' }: ProvisioConfig): string {
  if (isEmbedded({ database })) return `${database} (embedded)`;
  const url = URL.canParse(database) ? new URL(database) : undefined;
  // An @ this late belongs to a password that was not encoded, so the host may be part of it.
  if (!url || `${url.pathname}${url.search}${url.hash}`.includes('@')) return 'PostgreSQL';
  return `postgres://${url.host}${url.pathname}`;
}
