import { sql } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import type { Document } from '../document.js';
import { text } from './fragments.js';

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

const RECORDED = new Statement<{ account: string | null; name: string }>(sql`
  select account_id as account, name from provisio.resources
  where provider = ${text('provider')} and type = ${text('type')} and remote_id = ${text('remoteId')}
    and status not in ('left-behind', 'missing') and details -> 'borrowed' is null
    and key <> ${text('except')}
  limit 1`);

/** Who has this remote object on record, if anyone. It scans, so it is for rare paths alone. */
export async function findRecorded(
  session: Session,
  object: { provider: string; type: string; remoteId: string; except?: string },
) {
  return (await session.run(RECORDED, { ...object, except: object.except ?? '' }))[0];
}
