import type { ProvisioEvent } from '@provisio/engine';
import { dim, type Line } from '../terminal/text.js';
import { stepLabel, withoutAdvice } from './run.js';
import { statusWord } from './status.js';
import { attribution } from './values.js';

/** An event as a line of a log. A resource's event has none, since its step's says as much. */
export function eventLines(event: ProvisioEvent, subject = ''): Line[] {
  const start = dim(`${event.at.slice(11, 23)}Z ${subject && `${subject} `}`);
  if (event.type === 'resource') return [];
  if (event.type === 'step') {
    const { step, resource, status, error } = event;
    const why = error ? `: ${error.detail ?? withoutAdvice(error)}` : '';
    return [[start, `${stepLabel(step, resource)} `, statusWord(status), why]];
  }
  const { operation, run, status, intervention } = event;
  const what = intervention
    ? `${intervention.action} ${attribution(intervention)}`
    : statusWord(status);
  return [[start, `${operation} ${run} `, what]];
}
