import type { ComponentChildren } from 'preact';
import type { Loaded } from '../api/use-query.js';

export function Failure({ message }: { message: string }) {
  return (
    <p class="note bad" role="alert">
      {message}
    </p>
  );
}

/** Shows the data once it is there, under any error in reading it. */
export function Await<Reply>(props: {
  for: Loaded<Reply>;
  children: (data: Reply) => ComponentChildren;
}) {
  const { data, error } = props.for;
  return (
    <>
      {error && <Failure message={error} />}
      {data !== undefined ? props.children(data) : !error && <p class="loading">Loading…</p>}
    </>
  );
}
