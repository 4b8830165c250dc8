import { sql } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import type { Document } from '../document.js';
import type { ObjectRow } from './objects.js';
import { writeSql, type Part } from './write-sql.js';

export interface Submission {
  kind: 'submission';
  id: string;
  account: string;
  operation: string;
  request: Document;
  requestId?: string;
  providers: string[];
  bulk: boolean;
  /** Claims the run at once, unless it has to queue behind another. */
  leaseMs?: number;
}

export interface Submitted {
  turn: number;
  /** `blocked`: behind an earlier run of its account. */
  is: 'claimed' | 'due' | 'blocked';
  editedTriggers: string | null;
}

export interface Commit {
  kind: 'commit';
  id: string;
  account: string;
  fence: number;
  /** Makes it safe to send a commit again after a lost connection. */
  sequence: number;
  /** As JSON text, which travels apart from the rest, a line a commit. */
  events?: string;
  puts?: ObjectRow[];
  drops?: string[];
  /** How many of the inbox's messages the run has read. */
  read: number;
  /** Renews the lease. */
  leaseMs?: number;
  /** Gives up the lease, leaving the run with this status. */
  status?: string;
  wakeAt?: number;
  finished?: boolean;
  accountChange?: { status?: string; input?: Document; wanted?: Document };
  /** Signals to forget, by name, or all of the account's. */
  forget?: string[] | 'all';
}

export interface Committed {
  /** The whole inbox, when it has unread messages. A run that meant to rest is then due at once. */
  inbox: Document[] | null;
  /** Whether other runs of the account have yet to end. Known only when the lease was given up. */
  othersOpen: boolean;
}

export type Write = Submission | Commit;

/** Undefined for a submission that is stored already, and for a commit whose lease is lost. */
export type Written = Submitted | Committed | undefined;

interface Result {
  submitted: Record<string, Omit<Submitted, 'editedTriggers'>> | null;
  committed: Record<string, Committed> | null;
  triggers: string | null;
}

const statements = new Map<string, Statement<Result>>();

function statementFor(hasSubmissions: boolean, commits: Commit[]): Statement<Result> {
  const parts: Part[] = [];
  if (hasSubmissions) parts.push('submissions');
  if (commits.length > 0) parts.push('commits');
  if (commits.some(({ puts }) => puts)) parts.push('puts');
  if (commits.some(({ drops }) => drops)) parts.push('drops');
  if (commits.some(({ forget }) => forget)) parts.push('forgetting');
  if (commits.some((commit) => commit.status ?? commit.leaseMs ?? commit.accountChange))
    parts.push('moves');
  const statement = statements.get(parts.join()) ?? new Statement<Result>(writeSql(parts));
  statements.set(parts.join(), statement);
  return statement;
}

/** Stores writes of distinct accounts in one statement. Each commit is checked against its fence. */
export async function writeAll(session: Session, writes: Write[]): Promise<Written[]> {
  const commits = writes.filter((write) => write.kind === 'commit');
  const [result] = await session.run(statementFor(commits.length < writes.length, commits), {
    submissions: JSON.stringify(writes.filter(({ kind }) => kind === 'submission')),
    commits: JSON.stringify(
      commits.map((commit) => ({ ...commit, kind: undefined, events: undefined })),
    ),
    events: commits.map(({ events = '' }) => events).join('\n'),
  });
  return writes.map(({ kind, id }) => {
    if (kind === 'commit') return result?.committed?.[id];
    const submitted = result?.submitted?.[id];
    return submitted && { ...submitted, editedTriggers: result.triggers };
  });
}

const HOLD = new Statement(sql`
  select from provisio.runs
  where id = ${sql.placeholder('id')} and fence = ${sql.placeholder('fence')}
    and lease_until is not null
  for no key update`);

/** Inside a transaction: whether the lease is still ours. If so it stays ours until the commit. */
export async function holdRun(session: Session, id: string, fence: number): Promise<boolean> {
  return (await session.run(HOLD, { id, fence })).length > 0;
}
