import type { z } from '@provisio/core';
import type { StandInReply, StandInRequest } from '@provisio/stand-in';

export function errorReply(status: number, reason: string, message: string): StandInReply {
  const errors = [{ domain: 'global', reason, message }];
  return { status, json: { error: { code: status, message, errors } } };
}

/** Thrown by a route to answer with an error in the APIs' form. */
export class ApiError extends Error {
  readonly reply: StandInReply;

  constructor(status: number, reason: string, message: string) {
    super(message);
    this.reply = errorReply(status, reason, message);
  }
}

export const invalid = (message: string) => new ApiError(400, 'invalid', message);

export function parseBody<Body>(request: StandInRequest, schema: z.ZodType<Body>): Body {
  if (!request.headers['content-type']?.startsWith('application/json')) {
    throw new ApiError(400, 'parseError', 'This API expects a JSON body.');
  }
  const parsed = schema.safeParse(request.json);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
  throw invalid(`Invalid Input: ${problems.join('; ')}`);
}
