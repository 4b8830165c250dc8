/**
 * Works through items, at most `limit` at a time, and resolves with the results in the items' order.
 * After a failure it starts no more, and rejects once those under way have ended.
 */
export async function concurrently<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  limit: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const failures: unknown[] = [];
  const numbered = (async function* () {
    let position = 0;
    for await (const item of items) yield [position++, item] as const;
  })();
  async function lane(): Promise<void> {
    for await (const [position, item] of numbered) {
      if (failures.length > 0) return;
      try {
        results[position] = await work(item);
      } catch (error) {
        failures.push(error);
      }
    }
  }
  const lanes = Array.from({ length: limit }, () =>
    lane().catch((error: unknown) => failures.push(error)),
  );
  await Promise.all(lanes);
  if (failures.length > 0) throw failures[0];
  return results;
}
