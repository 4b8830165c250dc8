import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { refresh } from '../api/live.js';
import { openDialog } from './dialog.js';
import { announce } from './toast.js';

export const CanWrite = createContext(false);

interface ActionButtonProps {
  children: ComponentChildren;
  kind?: 'primary' | 'danger' | 'small';
  label?: string;
  /** Allowed with a read-only token. */
  writesNothing?: boolean;
  /** The dialog to ask in, or else what to do at once. */
  opens?: VNode;
  does?(): Promise<unknown>;
}

export function ActionButton(props: ActionButtonProps) {
  const isAllowed = useContext(CanWrite) || props.writesNothing;
  const [isBusy, setBusy] = useState(false);

  async function act() {
    if (props.opens) return openDialog(props.opens);
    if (isBusy) return;
    setBusy(true);
    await props.does?.().catch((error: Error) => announce(error.message, 'bad'));
    setBusy(false);
    refresh();
  }

  return (
    <button
      type="button"
      class={`button ${props.kind ?? ''}`}
      disabled={!isAllowed}
      title={isAllowed ? undefined : 'Your token is read-only.'}
      aria-label={props.label}
      aria-busy={isBusy}
      onClick={act}
    >
      {props.children}
    </button>
  );
}
