import { and, eq, ne, notInArray, sql } from 'drizzle-orm';
import type { Session } from '../connection/session.js';
import type { Document } from '../document.js';
import { resources } from '../schema.js';

/** An object as one account holds it. For a shared one, `name` and `retired` are the reference's. */
export interface ObjectRow {
  key: string;
  name: string;
  provider: string;
  type: string;
  kind: string;
  status: string;
  retired: boolean;
  remoteId?: string | null;
  input: Document;
  state?: Document;
  version: number;
  needs: Document;
  details?: Document | null;
  sharedKey?: string | null;
  /** Whether this account is the one creating, changing or deleting the shared object. */
  held?: boolean | null;
  asked?: Document | null;
}

/** The row `o` of `provisio.resources`, as an `ObjectRow`. */
export const objectJson = sql`jsonb_build_object(
  'key', o.key, 'name', o.name, 'provider', o.provider, 'type', o.type, 'kind', o.kind,
  'status', o.status, 'retired', o.retired, 'remoteId', o.remote_id, 'input', o.input,
  'state', o.state, 'version', o.version, 'needs', o.needs, 'details', o.details,
  'sharedKey', o.shared_key)`;

/** Who has this remote object on record, if anyone. It scans, so it is for rare paths alone. */
export async function findRecorded(
  session: Session,
  {
    provider,
    type,
    remoteId,
    except = '',
  }: { provider: string; type: string; remoteId: string; except?: string },
) {
  const isTheObject = and(
    eq(resources.provider, provider),
    eq(resources.type, type),
    eq(resources.remoteId, remoteId),
  );
  const isOwned = and(
    notInArray(resources.status, ['left-behind', 'missing']),
    sql`${resources.details} -> 'borrowed' is null`,
  );
  const [holder] = await session.query((orm) =>
    orm
      .select({ account: resources.accountId, name: resources.name })
      .from(resources)
      .where(and(isTheObject, isOwned, ne(resources.key, except)))
      .limit(1),
  );
  return holder;
}
