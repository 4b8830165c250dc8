// Sorts a batch of writes into the rows that each part of its statement takes.
import type { ObjectRow } from './objects.js';
import { column, documents, RowSet } from './row-set.js';
import type { Commit, Submission, Write } from './write.js';

interface OwnedObject {
  commit: Commit;
  object: ObjectRow;
}

/** In the order of the statement's parts. */
class Rows {
  submissions: Submission[] = [];
  fences: Commit[] = [];
  journal: Commit[] = [];
  adds: OwnedObject[] = [];
  puts: OwnedObject[] = [];
  drops: { run: string; key: string }[] = [];
  forgetting: Commit[] = [];
  moves: Commit[] = [];
}

export type Part = keyof Rows;

const run = column<Write>('text', ({ id }) => id);
const account = column<Write>('text', ({ account }) => account);
const leaseMs = column<Write>('float8', ({ leaseMs }) => leaseMs);

const objects = (name: string) =>
  new RowSet<OwnedObject>(name, {
    run: column('text', ({ commit }) => commit.id),
    account: column('text', ({ commit }) => commit.account),
    key: column('text', ({ object }) => object.key),
    name: column('text', ({ object }) => object.name),
    provider: column('text', ({ object }) => object.provider),
    type: column('text', ({ object }) => object.type),
    kind: column('text', ({ object }) => object.kind),
    status: column('text', ({ object }) => object.status),
    retired: column('boolean', ({ object }) => object.retired),
    remote_id: column('text', ({ object }) => object.remoteId),
    version: column('int', ({ object }) => object.version),
    input: documents(({ object }) => object.input),
    state: documents(({ object }) => object.state),
    needs: documents(({ object }) => object.needs),
    details: documents(({ object }) => object.details),
  });

export const ROW_SETS: { [Name in Part]: RowSet<Rows[Name][number]> } = {
  submissions: new RowSet<Submission>('submissions', {
    run,
    account,
    lease_ms: leaseMs,
    operation: column('text', ({ operation }) => operation),
    request_id: column('text', ({ requestId }) => requestId),
    bulk: column('boolean', ({ bulk }) => bulk),
    request: documents(({ request }) => request),
    providers: documents(({ providers }) => providers),
  }),
  fences: new RowSet<Commit>('fences', {
    run,
    fence: column('int', ({ fence }) => fence),
    read: column('int', ({ read }) => read),
  }),
  journal: new RowSet<Commit>('journal', {
    run,
    sequence: column('int', ({ sequence }) => sequence),
    events: column('json', ({ events }) => events),
  }),
  adds: objects('adds'),
  puts: objects('puts'),
  drops: new RowSet('drops', {
    run: column('text', ({ run }) => run),
    key: column('text', ({ key }) => key),
  }),
  forgetting: new RowSet<Commit>('forgetting', {
    run,
    account,
    names: documents(({ forget }) => forget),
  }),
  moves: new RowSet<Commit>('moves', {
    run,
    account,
    lease_ms: leaseMs,
    status: column('text', ({ status }) => status),
    wake_at: column('float8', ({ wakeAt }) => wakeAt),
    finished: column('boolean', ({ finished }) => finished ?? false),
    changes_account: column('boolean', ({ accountChange }) => accountChange !== undefined),
    account_status: column('text', ({ accountChange }) => accountChange?.status),
    input: documents(({ accountChange }) => accountChange?.input),
    wanted: documents(({ accountChange }) => accountChange?.wanted),
  }),
};

/** The parts that the writes need, and the parameters of those parts. */
export function partsOf(writes: readonly Write[]) {
  const rows = new Rows();
  for (const write of writes) {
    if (write.kind === 'submission') rows.submissions.push(write);
    else addCommit(rows, write);
  }
  const parts = (Object.keys(rows) as Part[]).filter((part) => rows[part].length > 0);
  const parameters: Record<string, unknown> = {};
  const fill = <Name extends Part>(part: Name) => ROW_SETS[part].fill(parameters, rows[part]);
  parts.forEach(fill);
  return { parts, parameters };
}

function addCommit(rows: Rows, commit: Commit): void {
  const { id: run, adds, puts, drops } = commit;
  rows.fences.push(commit);
  if (commit.events) rows.journal.push(commit);
  if (adds) for (const object of adds) rows.adds.push({ commit, object });
  if (puts) for (const object of puts) rows.puts.push({ commit, object });
  if (drops) for (const key of drops) rows.drops.push({ run, key });
  if (commit.forget) rows.forgetting.push(commit);
  if (commit.status ?? commit.leaseMs ?? commit.accountChange) rows.moves.push(commit);
}
