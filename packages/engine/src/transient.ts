import { setTimeout as sleep } from 'node:timers/promises';
import { isTransient } from '@provisio/store/internal';

/** Repeats a query that is safe to repeat while the database is away, for as long as `goOn` says. */
export async function retryWhileTransient<Result>(
  query: () => Promise<Result>,
  goOn: () => boolean,
) {
  for (let delay = 10; ; delay = Math.min(delay * 2, 500)) {
    try {
      return await query();
    } catch (error) {
      if (!isTransient(error) || !goOn()) throw error;
      await sleep(delay * (0.5 + Math.random()));
    }
  }
}
