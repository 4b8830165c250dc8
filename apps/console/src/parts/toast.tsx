import { Cell, useCell } from '../cell.js';
import { Icon } from './icons.js';
import type { Tone } from './status.js';

const SHOWN_MS = 6_000;
const shown = new Cell<{ text: string; tone: Tone } | undefined>(undefined);

export function announce(text: string, tone: Tone = 'good'): void {
  const message = { text, tone };
  shown.set(message);
  setTimeout(() => shown.value === message && shown.set(undefined), SHOWN_MS);
}

export function Toast() {
  const message = useCell(shown);
  return (
    <div role="status">
      {message && (
        <p class={`toast ${message.tone}`}>
          <Icon name={message.tone} /> {message.text}
        </p>
      )}
    </div>
  );
}
