// There is a queue for each set of providers, so that a worker is never handed a run whose plugins
// it lacks, and bulk runs have queues of their own, so that a live run never waits behind them.
import type { Offer } from '@provisio/engine';

export function queueNameOf({ providers, bulk }: Offer): string {
  return [bulk ? 'bulk' : 'live', ...providers.toSorted()].join('+');
}

export function providersOf(queueName: string): string[] {
  return queueName.split('+').slice(1);
}
