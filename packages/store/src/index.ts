// The tables that a host may read. Secrets in them read as "[secret]".
export { accounts, providerSteps, resourceReferences, resources, runs } from './schema.js';
