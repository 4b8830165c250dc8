import type { HttpOptions } from '@provisio/core';
import { createHttpClient as createWithTransport } from './client.js';
import type { HttpClient } from './session.js';

export type { Abortable, FinishedCall, HttpClient, OutgoingCall, SessionHooks } from './session.js';

/** One provider's client. Nothing is loaded or connected until its first request. */
export const createHttpClient: (options: HttpOptions) => HttpClient = createWithTransport;
