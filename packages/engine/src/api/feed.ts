import { z } from '@provisio/core';
import { feedEnd, readFeed, Store } from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { toPublicEvents, type ProvisioEvent } from '../observe/public-events.js';
import { checkOptions, pageSize } from './options.js';
import { eventsIn, type Operation } from '../journal/run-view.js';

export interface FeedOptions {
  /** A cursor, or `'now'` to skip the past. From the beginning by default. */
  after?: string;
  limit?: number;
}

export interface FeedPage {
  items: (ProvisioEvent & { cursor: string })[];
  /** Give it as `after`. It is there even when `items` is empty. */
  next: string;
}

const NO_CURSOR = 'that is no cursor of this feed';
const OPTIONS = z.object({
  after: z
    .string(NO_CURSOR)
    .regex(/^(now|\d{1,15}\.\d{1,9})$/, NO_CURSOR)
    .optional(),
  limit: pageSize.nullable(),
});

/** Every process's events, from the journal. A cursor is a row's position and a count within it. */
@injectable()
export class Feed {
  constructor(@inject(Store) private readonly store: Store) {}

  async read(options: FeedOptions = {}): Promise<FeedPage> {
    const { after = '0.0', limit } = checkOptions(OPTIONS, options);
    const most = limit ?? 200;
    if (after === 'now') return { items: [], next: `${(await feedEnd(this.store.general)) + 1}.0` };
    let [position = 0, seen = 0] = after.split('.').map(Number);

    const items: FeedPage['items'] = [];
    // Some rows tell the outside nothing, and an empty page has to mean that there is no more.
    while (items.length === 0) {
      const rows = await readFeed(this.store.general, position, most);
      if (rows.length === 0) break;
      for (const row of rows) {
        const identity = {
          run: row.run,
          account: row.account,
          operation: row.operation as Operation,
        };
        const events = eventsIn([row.events]).flatMap((event) => toPublicEvents(identity, event));
        for (let index = row.position === position ? seen : 0; index < events.length; index++) {
          const cursor = `${row.position}.${index + 1}`;
          if (items.push({ ...(events[index] as ProvisioEvent), cursor }) === most)
            return { items, next: cursor };
        }
        [position, seen] = [row.position + 1, 0];
      }
    }
    return { items, next: `${position}.${seen}` };
  }
}
