export { createHttpClient } from './client.js';
export type { FinishedCall, HttpClient, OutgoingCall, SessionHooks } from './session.js';
