// The internals that import nothing, so a browser can have them and `provisio --help` stays quick.
// Not part of the supported API.
export { concurrently } from './concurrently.js';
export { parseJson, parseNumber, writeJson } from './json.js';
export { ACCOUNT_STATUSES, OPERATIONS, RUN_STATUSES } from './statuses.js';
