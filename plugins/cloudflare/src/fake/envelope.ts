import type { StandInReply } from '@provisio/stand-in';

export function success(result: unknown, extra?: object): StandInReply {
  return { status: 200, json: { success: true, errors: [], messages: [], result, ...extra } };
}

export function failure(status: number, code: number, message: string): StandInReply {
  const errors = [{ code, message }];
  return { status, json: { success: false, errors, messages: [], result: null } };
}

/** A request that breaks one of the service's rules. Answered with 400. */
export class Rejected extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}
