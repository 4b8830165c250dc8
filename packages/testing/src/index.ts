export { describeProvider } from './contract/describe-provider.js';
export type { ContractOptions, Sample, TestService } from './contract/options.js';
export { manualClock, type ManualClock } from './manual-clock.js';
export { openProvider, type OpenProvider, type ProviderOptions } from './open-provider.js';
export { createStubs, type StubCall, type Stubs } from './stubs.js';
