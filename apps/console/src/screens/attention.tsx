import type { ProviderInfo, Run } from '@provisio/engine';
import { useContext } from 'preact/hooks';
import { Providers } from '../api/providers.js';
import { useQuery, type List } from '../api/use-query.js';
import { Heading } from '../parts/heading.js';
import { Icon } from '../parts/icons.js';
import { Await } from '../parts/loading.js';
import { labelOf, toneOf } from '../parts/status.js';
import { Time } from '../parts/time.js';
import { Holdup } from '../run/holdup.js';
import { RunTable } from '../run/run-table.js';
import { CancelButton } from '../run/ways-out.js';
import { accountLink, linkTo, runLink } from '../shell/route.js';

const useRuns = (status: Run['status'], limit: number) =>
  useQuery<List<Run>>('/runs', { status, limit });

export function AttentionScreen() {
  const halted = useRuns('needs-attention', 20);
  const providers = useContext(Providers).data?.items ?? [];
  return (
    <>
      <Heading title="Needs attention" detail="Runs that cannot go on without a person." />
      {providers.map((provider) => (
        <ProviderTrouble {...provider} />
      ))}
      <Await for={halted}>
        {({ items, next }) => (
          <section class="stack" aria-label="Halted runs">
            {items.map((run) => (
              <HaltedRun key={run.id} run={run} />
            ))}
            {next && <a href={linkTo('runs', { status: 'needs-attention' })}>All halted runs</a>}
            {items.length === 0 && (
              <div class="card empty good">
                <span class="disc">
                  <Icon name="good" />
                </span>
                <h3>No run is halted</h3>
                <p>
                  Press <kbd>/</kbd> to look an account up.
                </p>
              </div>
            )}
          </section>
        )}
      </Await>
      <Latest title="Waiting for a signal" status="waiting" />
      <Latest title="Under way" status="running" />
      <Latest title="Rolled back" status="rolled-back" />
    </>
  );
}

function HaltedRun({ run }: { run: Run }) {
  const header = (
    <>
      <a class="id" href={accountLink(run.account)} data-row>
        {run.account}
      </a>
      <a class="plain muted" href={runLink(run.id)}>
        {labelOf(run.operation)}, asked for <Time at={run.createdAt} />
      </a>
    </>
  );
  return (
    <Holdup run={run} header={header}>
      <CancelButton run={run} />
    </Holdup>
  );
}

const TROUBLES = {
  throttled: 'is throttling. Its steps wait, and go on by themselves.',
  down: 'is down. Its steps wait, and go on by themselves when it is back.',
  unusable: 'cannot be used.',
};

function ProviderTrouble({ name, health, error }: ProviderInfo) {
  if (health === 'ok') return null;
  return (
    <p class={`note ${toneOf(health)}`}>
      <a href={linkTo('providers')}>{name}</a> {TROUBLES[health]} {error?.message}
    </p>
  );
}

function Latest({ title, status }: { title: string; status: Run['status'] }) {
  const { data } = useRuns(status, 5);
  if (!data?.items.length) return null;
  return (
    <section aria-label={title}>
      <div class="title">
        <h2>{title}</h2>
        {data.next && (
          <a class="last" href={linkTo('runs', { status })}>
            See all
          </a>
        )}
      </div>
      <RunTable runs={data.items} />
    </section>
  );
}
