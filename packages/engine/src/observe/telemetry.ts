import {
  context,
  INVALID_SPANID,
  metrics,
  ROOT_CONTEXT,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import type { Attributes, Span } from '@opentelemetry/api';
import { injectable } from 'tsyringe';
import type { StepProgress } from '../journal/progress.js';
import type { Problem } from '../problem.js';

/** Spans and metrics. They cost next to nothing until the host has registered an SDK. */
@injectable()
export class Telemetry {
  private readonly tracer = trace.getTracer('provisio');
  private readonly meter = metrics.getMeter('provisio');

  readonly runs = this.meter.createCounter('provisio.runs', {
    description: 'Runs that came to rest, by operation and status.',
  });
  readonly heldRuns = this.meter.createUpDownCounter('provisio.runs.held', {
    description: 'Runs that this worker holds.',
  });
  private readonly attempts = this.meter.createHistogram('provisio.step.duration', {
    description: 'Attempts at steps, by step and the status that each left it in.',
    unit: 's',
  });
  readonly requests = this.meter.createCounter('provisio.requests', {
    description: 'HTTP requests, by provider and outcome.',
  });

  startSpan(name: string, attributes: Attributes, parent?: Span): Span {
    // With no SDK, a span is a placeholder with no id, and one will do for a whole run.
    if (parent && parent.spanContext().spanId === INVALID_SPANID) return parent;
    const active = context.active();
    return this.tracer.startSpan(
      name,
      { attributes },
      parent ? trace.setSpan(active, parent) : active,
    );
  }

  /** The span and the duration of one attempt at a step. `end` reads how the step stands by then. */
  startAttempt(run: { id: string; account: string; span: Span }, step: StepProgress) {
    const attributes = {
      'provisio.account': run.account,
      'provisio.run': run.id,
      'provisio.resource': step.plan.resource,
    };
    const span = this.startSpan(step.name, attributes, run.span);
    const startedAt = performance.now();
    const end = () => {
      const { name, status, problem } = step;
      this.endSpan(span.updateName(name), status, problem);
      this.attempts.record((performance.now() - startedAt) / 1_000, { step: name, status });
    };
    return { within: (work: () => Promise<void>) => this.within(span, work), end };
  }

  /** Makes the span the parent of whatever the plugin's own calls record. */
  private within<Result>(span: Span, work: () => Result): Result {
    return span.isRecording() ? context.with(trace.setSpan(context.active(), span), work) : work();
  }

  /** For work from the queue, which has nothing to do with the trace that happened to wake us. */
  detached(work: () => void): void {
    context.with(ROOT_CONTEXT, work);
  }

  endSpan(span: Span, status: string, problem: Problem | undefined): void {
    span.setAttribute('provisio.status', status);
    if (problem) span.setStatus({ code: SpanStatusCode.ERROR, message: problem.message });
    span.end();
  }
}
