import type { ComponentChildren } from 'preact';
import { useEffect } from 'preact/hooks';
import { Status } from './status.js';

interface HeadingProps {
  title: string;
  status?: string;
  detail?: ComponentChildren;
  /** The screen's actions. */
  children?: ComponentChildren;
}

export function Heading({ title, status, detail, children }: HeadingProps) {
  useEffect(() => {
    document.title = `${title} · Provisio`;
  }, [title]);
  return (
    <div class="heading">
      <div>
        <div class="title">
          <h1>{title}</h1>
          {status && <Status of={status} />}
        </div>
        {detail && <p class="muted">{detail}</p>}
      </div>
      <div class="actions">{children}</div>
    </div>
  );
}
