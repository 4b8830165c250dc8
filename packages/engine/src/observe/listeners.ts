import { tokens, type Logger } from '@provisio/core';
import { inject, injectable } from 'tsyringe';
import type { JournalEvent } from '../journal/events.js';
import { messageOf } from '../problem.js';
import { defaultLogger } from './default-logger.js';
import { toPublicEvents, type ProvisioEvent, type RunIdentity } from './public-events.js';

export type Listener<Type extends ProvisioEvent['type']> = (
  event: Extract<ProvisioEvent, { type: Type }>,
) => unknown;

const LEVELS: Record<string, keyof Logger> = {
  failed: 'warn',
  halted: 'warn',
  retrying: 'warn',
  'needs-attention': 'warn',
  running: 'debug',
  polling: 'debug',
  skipped: 'debug',
};

/** Tells this process's listeners and its log of what has been committed. */
@injectable()
export class Listeners {
  private readonly subscriptions = new Set<{ type: string; listener: (event: never) => unknown }>();

  constructor(@inject(tokens.logger) private readonly logger: Logger) {}

  on<Type extends ProvisioEvent['type']>(type: Type, listener: Listener<Type>): () => void {
    const subscription = { type, listener };
    this.subscriptions.add(subscription);
    return () => void this.subscriptions.delete(subscription);
  }

  publish(identity: RunIdentity, entries: readonly JournalEvent[]): void {
    if (this.subscriptions.size === 0 && this.logger === defaultLogger) return;
    for (const event of entries.flatMap((entry) => toPublicEvents(identity, entry))) {
      this.log(event);
      for (const { type, listener } of this.subscriptions) {
        if (type === event.type) void this.tell(listener, event);
      }
    }
  }

  private async tell(listener: (event: never) => unknown, event: ProvisioEvent): Promise<void> {
    try {
      await listener(structuredClone(event) as never);
    } catch (error) {
      const { account, run } = event;
      this.logger.error(
        { account, run, error: messageOf(error) },
        `A ${event.type} listener threw.`,
      );
    }
  }

  private log(event: ProvisioEvent): void {
    if (event.type === 'resource') return;
    const { type, at, ...fields } = event;
    const subject = event.type === 'step' ? event.step : event.operation;
    this.logger[LEVELS[event.status] ?? 'info'](fields, `${subject} ${event.status}`);
  }
}
