import type { Intervention, ProvisioEvent, Run } from '@provisio/engine';
import { useQuery, type List } from '../api/use-query.js';
import { Heading } from '../parts/heading.js';
import { Await } from '../parts/loading.js';
import { labelOf } from '../parts/status.js';
import { duration, Time } from '../parts/time.js';
import { Holdup } from '../run/holdup.js';
import { Timeline } from '../run/timeline.js';
import { CancelButton } from '../run/ways-out.js';
import { briefly } from '../run/wording.js';
import { accountLink } from '../shell/route.js';

const INTERVENTIONS: Record<Intervention['action'], string> = {
  retry: 'Retried',
  cancel: 'Cancelled',
  adopt: 'An object was adopted',
  'not-created': 'An object was declared not created',
  abandon: 'A step was abandoned',
};

export function RunScreen({ id }: { id: string }) {
  const path = `/runs/${encodeURIComponent(id)}`;
  const loaded = useQuery<Run>(path);
  const history = useQuery<List<ProvisioEvent>>(`${path}/history`);
  return (
    <Await for={loaded}>
      {(run) => (
        <>
          <Heading
            title={`${labelOf(run.operation)} run`}
            status={run.status}
            detail={<Facts {...run} />}
          >
            <CancelButton run={run} />
          </Heading>
          <Holdup run={run} />
          {run.error && run.status !== 'needs-attention' && (
            <p class="note bad">{briefly(run.error)}</p>
          )}
          <Leftovers title="Left behind" items={run.leftBehind} />
          <Leftovers title="Not suspended" items={run.notSuspended} />
          <Await for={history}>{({ items }) => <Timeline run={run} history={items} />}</Await>
          <Interventions {...run} />
        </>
      )}
    </Await>
  );
}

function Facts({ id, account, createdAt, finishedAt }: Run) {
  return (
    <>
      <a href={accountLink(account)}>{account}</a> · asked for <Time at={createdAt} />
      {finishedAt && ` · took ${duration(createdAt, finishedAt)}`} · <code>{id}</code>
    </>
  );
}

function Leftovers({ title, items }: { title: string; items: Run['leftBehind'] }) {
  return (
    <>
      {items.map(({ resource, remoteId, reason }) => (
        <p class="note undone">
          {title}: <strong>{resource}</strong> {remoteId && <code>{remoteId}</code>} · {reason}
        </p>
      ))}
    </>
  );
}

function Interventions({ interventions }: Run) {
  if (interventions.length === 0) return null;
  return (
    <section>
      <h2>What operators did</h2>
      <ol class="card entries">
        {interventions.map(({ action, by, reason, at }) => (
          <li>
            <strong>{INTERVENTIONS[action]}</strong>
            {by && ` by ${by}`} <Time at={at} />
            {reason && `: ${reason}`}
          </li>
        ))}
      </ol>
    </section>
  );
}
