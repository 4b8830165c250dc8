import { writeJson } from '@provisio/core/internal';
import type { Operation } from './operation.js';
import { describeError, type ErrorReporter } from './problem.js';

type StreamType = NonNullable<Operation['stream']>;

interface Framing {
  item(value: unknown): string;
  /** The status has been sent by then, so the error is the stream's last item. */
  error(details: object): string;
}

const FRAMINGS: Record<StreamType, Framing> = {
  'application/x-ndjson': {
    item: (value) => `${writeJson(value)}\n`,
    error: (details) => `${writeJson({ error: details })}\n`,
  },
  'text/event-stream': {
    item(value) {
      const { cursor, type } = value as { cursor: string; type?: string };
      return `id: ${cursor}\n${type ? `data: ${writeJson(value)}` : ': waiting'}\n\n`;
    },
    error: (details) => `event: problem\ndata: ${writeJson(details)}\n\n`,
  },
};

export function jsonResponse(value: unknown, status = 200): Response {
  const headers = { 'content-type': 'application/json' };
  return new Response(writeJson(value), { status, headers });
}

/** Items are asked for only as fast as the client reads them. */
export function streamResponse(
  type: StreamType,
  items: AsyncIterable<unknown>,
  { report, end }: { report: ErrorReporter; end(): void },
): Response {
  const framing = FRAMINGS[type];
  async function* frames() {
    try {
      for await (const item of items) yield framing.item(item);
    } catch (error) {
      yield framing.error(describeError(error, report));
    } finally {
      end();
    }
  }
  const source = frames();
  let isCancelled = false;
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const frame = await source.next();
      if (isCancelled) return;
      if (frame.done) controller.close();
      else controller.enqueue(Buffer.from(frame.value));
    },
    async cancel() {
      isCancelled = true;
      end();
      await source.return();
    },
  });
  return new Response(body, { headers: { 'content-type': type, 'x-accel-buffering': 'no' } });
}
