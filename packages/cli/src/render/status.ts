import type { Span, Tone } from '../terminal/text.js';

type Look = [symbol: string, tone: Tone];

const LOOKS: [Look, string[]][] = [
  [
    ['✔', 'green'],
    ['done', 'succeeded', 'active', 'in-step', 'ok'],
  ],
  [
    ['✖', 'red'],
    ['failed', 'rolled-back', 'missing', 'unusable', 'down', 'refused'],
  ],
  [
    ['!', 'red'],
    ['halted', 'needs-attention', 'uncertain', 'blocked'],
  ],
  [
    ['!', 'yellow'],
    ['changed', 'unchecked', 'left-behind', 'abandoned', 'throttled'],
  ],
  [
    ['●', 'cyan'],
    ['running', 'provisioning', 'creating', 'removing'],
  ],
  [
    ['↻', 'yellow'],
    ['sleeping', 'retrying', 'polling', 'settling', 'rolling-back'],
  ],
  [
    ['◌', 'yellow'],
    ['waiting', 'suspended'],
  ],
  [
    ['○', 'dim'],
    ['pending', 'queued'],
  ],
];

function lookOf(status: string): Look {
  return LOOKS.find(([, statuses]) => statuses.includes(status))?.[0] ?? ['-', 'dim'];
}

/** The status of a step, run, object, account or provider, in its colour. */
export function statusWord(status: string, text = status): Span {
  return { text, tone: lookOf(status)[1] };
}

export function statusSymbol(status: string): Span {
  return statusWord(status, `${lookOf(status)[0]} `);
}
