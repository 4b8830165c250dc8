export { createHttpClient } from './client.js';
export type { Abortable, FinishedCall, HttpClient, OutgoingCall, SessionHooks } from './session.js';
