export type { Fault, FaultRule } from './faults.js';
export type { StandInReply, StandInRequest } from './messages.js';
export { startStandIn, type RemoteObject, type StandIn, type StandInService } from './server.js';
export { router, type Route } from './router.js';
