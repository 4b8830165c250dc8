/** Works through items, at most `limit` at a time. After a failure it starts no more. */
export async function concurrently<Item>(
  items: AsyncIterable<Item>,
  limit: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const iterator = items[Symbol.asyncIterator]();
  const failures: unknown[] = [];
  const lane = async () => {
    try {
      for (
        let next = await iterator.next();
        !next.done && failures.length === 0;
        next = await iterator.next()
      ) {
        await work(next.value);
      }
    } catch (error) {
      failures.push(error);
    }
  };
  await Promise.all(Array.from({ length: limit }, lane));
  await iterator.return?.();
  if (failures.length > 0) throw failures[0];
}
