import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { refresh } from '../api/live.js';
import { Cell, useCell } from '../cell.js';
import { Failure } from './loading.js';

// Held apart from the screens, so that a live update never takes away what is being typed.
const shown = new Cell<VNode | undefined>(undefined);

export const openDialog = (dialog: VNode) => shown.set(dialog);
export const closeDialog = () => shown.set(undefined);
export const DialogHost = () => useCell(shown) ?? null;

interface DialogProps {
  title: string;
  /** What it is about: an account, or a step. */
  subject?: string;
  children: ComponentChildren;
  confirm?: {
    label: string;
    isDangerous?: boolean;
    isDisabled?: boolean;
    /** If it throws, the dialog stays and says why. */
    does(form: FormData): Promise<unknown>;
  };
}

export function Dialog({ title, subject, children, confirm }: DialogProps) {
  const element = useRef<HTMLDialogElement>(null);
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<string>();
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    // Closing it, and not only removing it, gives the focus back to its opener.
    return () => dialog?.close();
  }, []);

  async function submit(event: Event) {
    event.preventDefault();
    if (isBusy || !confirm) return;
    const self = shown.value;
    setBusy(true);
    setError(undefined);
    try {
      await confirm.does(new FormData(event.target as HTMLFormElement));
      if (shown.value === self) closeDialog();
    } catch (thrown) {
      setError((thrown as Error).message);
    }
    setBusy(false);
    refresh();
  }

  return (
    <dialog ref={element} aria-labelledby="dialog-title" onCancel={closeDialog}>
      <form onSubmit={submit}>
        <header>
          <h2 id="dialog-title">{title}</h2>
          {subject && <p class="muted">{subject}</p>}
        </header>
        <div class="stack">{children}</div>
        {error && <Failure message={error} />}
        <footer class="actions end">
          <button type="button" class="button" onClick={closeDialog}>
            Close
          </button>
          {confirm && (
            <button
              class={`button primary ${confirm.isDangerous ? 'danger' : ''}`}
              disabled={confirm.isDisabled}
              aria-busy={isBusy}
            >
              {confirm.label}
            </button>
          )}
        </footer>
      </form>
    </dialog>
  );
}
