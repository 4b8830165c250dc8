import { setTimeout as sleep } from 'node:timers/promises';
import { isPassing } from '@provisio/store/internal';

/** Repeats a query that is safe to repeat while the database is away, for as long as `goOn` says. */
export async function persist<Result>(query: () => Promise<Result>, goOn: () => boolean) {
  for (let delay = 10; ; delay = Math.min(delay * 2, 500)) {
    try {
      return await query();
    } catch (error) {
      if (!isPassing(error) || !goOn()) throw error;
      await sleep(delay * (0.5 + Math.random()));
    }
  }
}
