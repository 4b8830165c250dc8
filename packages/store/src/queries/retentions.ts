import { inArray } from 'drizzle-orm';
import type { Session } from '../connection/session.js';
import { retentions } from '../schema.js';

/**
 * Takes note of each resource's `retain` in a config that is starting. Resolves with the resources
 * that had it and have it no longer, each with a key from that time; `now` is a key of this moment.
 */
export async function syncRetentions(
  session: Session,
  configured: ReadonlyMap<string, boolean | undefined>,
  now: string,
): Promise<Map<string, string>> {
  const rows = await session.query((orm) => orm.select().from(retentions));
  const stored = new Map(rows.map(({ resource, untilKey }) => [resource, untilKey]));
  const unsaid = [...stored].filter(([resource]) => configured.get(resource) === undefined);

  const begun = [...configured.keys()].filter(
    (resource) => configured.get(resource) && stored.get(resource) !== null,
  );
  const ended = unsaid.filter(([, untilKey]) => untilKey === null).map(([resource]) => resource);
  for (const resource of [...begun, ...ended]) {
    const set = { untilKey: configured.get(resource) ? null : now };
    await session.query((orm) =>
      orm
        .insert(retentions)
        .values({ resource, ...set })
        .onConflictDoUpdate({ target: retentions.resource, set }),
    );
  }
  const takenBack = [...stored.keys()].filter((resource) => configured.get(resource) === false);
  if (takenBack.length > 0) {
    await session.query((orm) =>
      orm.delete(retentions).where(inArray(retentions.resource, takenBack)),
    );
  }
  return new Map(unsaid.map(([resource, untilKey]) => [resource, untilKey ?? now]));
}
