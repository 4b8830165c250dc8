import type { Session } from '../connection/session.js';
import { encryptionKeys } from '../schema.js';

export async function listKeyFingerprints(session: Session): Promise<string[]> {
  const rows = await session.query((orm) => orm.select().from(encryptionKeys));
  return rows.map(({ fingerprint }) => fingerprint);
}

export async function recordKeyFingerprint(session: Session, fingerprint: string): Promise<void> {
  await session.query((orm) =>
    orm.insert(encryptionKeys).values({ fingerprint }).onConflictDoNothing(),
  );
}
