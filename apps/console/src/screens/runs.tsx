import { RUN_STATUSES } from '@provisio/core/internal/portable';
import type { Run } from '@provisio/engine';
import { useQuery, type List } from '../api/use-query.js';
import { Heading } from '../parts/heading.js';
import { Pager, StatusFilter } from '../parts/listing.js';
import { Await } from '../parts/loading.js';
import { RunTable } from '../run/run-table.js';
import type { Route } from '../shell/route.js';

export function RunsScreen({ query }: Pick<Route, 'query'>) {
  const { account, status, after } = query;
  const page = useQuery<List<Run>>('/runs', { account, status, after });
  return (
    <>
      <Heading title="Runs" detail={account ? `Of ${account}, newest first.` : 'Newest first.'} />
      <StatusFilter screen="runs" query={query} statuses={RUN_STATUSES} />
      <Await for={page}>
        {({ items, next }) => (
          <>
            <RunTable runs={items} />
            <Pager screen="runs" query={query} next={next} />
          </>
        )}
      </Await>
    </>
  );
}
