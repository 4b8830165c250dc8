import type { ProvisioEvent, Run, RunStep, Stage, StepEvent } from '@provisio/engine';
import { Icon } from '../parts/icons.js';
import { labelOf, toneOf, type Tone } from '../parts/status.js';
import { duration, Time } from '../parts/time.js';
import { timeScale } from './time-scale.js';
import { counted, plainly } from './wording.js';

const STAGES: Record<Stage, string> = {
  apply: 'Steps',
  rollback: 'Rollback',
  cleanup: 'Removal, past the point of no return',
  rebuild: 'Rebuild',
  suspend: 'Suspension',
  triggers: 'Triggers',
};

/** A step that polls for an hour has hundreds. */
const MOST_EVENTS_SHOWN = 30;

export function Timeline({ run, history }: { run: Run; history: ProvisioEvent[] }) {
  const events = history.filter((event) => event.type === 'step');
  const moments = events.map(({ at }) => Date.parse(at));
  const end = Math.max(run.finishedAt ? 0 : Date.now(), moments.at(-1) ?? 0);
  const place = timeScale([...moments, end]);
  const byStep = run.steps.map((): StepEvent[] => []);
  for (const event of events) byStep[event.index]?.push(event);

  if (run.steps.length === 0) {
    return <p class="card empty">{run.finishedAt ? 'It ran no step.' : 'It has yet to begin.'}</p>;
  }
  return (
    <ol class="card timeline" aria-label="Timeline">
      {run.steps.map((step, index) => (
        <li key={index}>
          {step.stage !== run.steps[index - 1]?.stage && <h3>{STAGES[step.stage]}</h3>}
          <Step step={step} events={byStep[index] ?? []} place={place} end={end} />
        </li>
      ))}
    </ol>
  );
}

interface StepProps {
  step: RunStep;
  events: StepEvent[];
  place(moment: number): number;
  end: number;
}

function Step({ step, events, place, end }: StepProps) {
  const success = step.stage === 'rollback' ? 'undone' : 'good';
  const tone = step.status === 'done' ? success : toneOf(step.status);
  const isUnreached = step.status === 'stopped' && !step.startedAt;
  const status = isUnreached ? 'not-started' : step.status;
  const outcome = labelOf((status === 'done' && step.change) || status);
  const facts = [
    step.attempts > 1 && counted(step.attempts, 'attempt'),
    duration(step.startedAt, step.finishedAt),
  ];
  const hadTrouble = events.some(({ error }) => error);
  return (
    <details open={hadTrouble}>
      <summary class={tone} data-row>
        <span class="disc">
          <Icon name={tone} />
        </span>
        <span class="what">
          <strong>{step.name}</strong>
          <small title={step.remoteId}>
            {step.resource} {step.remoteId && <code>{step.remoteId}</code>}
          </small>
        </span>
        <span class="track" aria-hidden="true">
          {spansOf(step, events, end, success).map(({ from, to, tone, isCall }) => (
            <span
              class={`${tone} ${isCall ? 'call' : 'pause'}`}
              style={{
                left: `${place(from) * 100}%`,
                width: `${(place(to) - place(from)) * 100}%`,
              }}
            />
          ))}
        </span>
        <span class="outcome">
          <strong>{outcome}</strong>
          <small>{facts.filter(Boolean).join(' · ')}</small>
        </span>
      </summary>
      <Attempts step={step} events={events} />
    </details>
  );
}

/** Each call, coloured by how it ended, and each pause between calls. */
function spansOf(step: RunStep, events: StepEvent[], end: number, success: Tone) {
  return events.flatMap((event, index) => {
    const next = events[index + 1];
    if (!next && (step.finishedAt || step.status === 'stopped')) return [];
    const isCall = event.status === 'running';
    const ofCall = !next ? 'busy' : next.status === 'done' ? success : 'bad';
    const tone = isCall ? (next?.status === 'polling' ? 'warn' : ofCall) : toneOf(event.status);
    return { from: Date.parse(event.at), to: next ? Date.parse(next.at) : end, tone, isCall };
  });
}

function Attempts({ step, events }: { step: RunStep; events: StepEvent[] }) {
  let attempt = 0;
  const rows = events.map(({ at, status, error }) => ({
    at,
    label: status === 'running' ? `Attempt ${++attempt}` : labelOf(status),
    tone: status === 'running' ? 'quiet' : toneOf(status),
    message: error && (error.detail ?? plainly(error)),
  }));
  const hidden = rows.length - MOST_EVENTS_SHOWN;
  return (
    <ol class="attempts">
      {hidden > 0 && <li class="muted">{counted(hidden, 'earlier event')}</li>}
      {rows.slice(-MOST_EVENTS_SHOWN).map(({ at, label, tone, message }) => (
        <li class={tone}>
          <Time at={at} as="clock" />
          <strong>{label}</strong>
          <span>{message}</span>
        </li>
      ))}
      {step.note && <li class="muted">{step.note}</li>}
      {rows.length === 0 && <li class="muted">No call has been made.</li>}
      {step.status === 'sleeping' && step.wakeAt && (
        <li class="muted">
          Next try at <Time at={step.wakeAt} as="clock" />
        </li>
      )}
    </ol>
  );
}
