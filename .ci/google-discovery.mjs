// Checks every request of the built Google plugin against Google's discovery documents.
// Usage: node .ci/google-discovery.mjs <folder with the three documents>
import { findUnexercised } from './google-discovery/coverage.mjs';
import { loadMethods } from './google-discovery/documents.mjs';
import { drivePlugin } from './google-discovery/drive.mjs';
import { findUncaught, WRONG_REQUESTS } from './google-discovery/wrong-requests.mjs';
import { matchMethod, validate } from './google-discovery/validate.mjs';

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: node .ci/google-discovery.mjs <folder with the discovery documents>');
  process.exit(2);
}

const methods = loadMethods(folder);
const driven = await drivePlugin();
const { requests } = driven;

const problems = [
  ...requests.flatMap((request) =>
    validate(methods, request).map((problem) => `${request.method} ${request.url}: ${problem}`),
  ),
  ...findUnexercised(driven),
  ...findUncaught(methods, requests),
];

if (problems.length > 0) {
  console.error(problems.join('\n'));
  process.exit(1);
}

const used = new Set(requests.map((request) => matchMethod(methods, request).id));
console.log(
  `${requests.length} requests fit ${used.size} of Google's methods. They came from all ` +
    `${driven.calledMethods.size} plugin methods and all ${driven.callSites.size} places that ` +
    `send one. All ${WRONG_REQUESTS.length} wrong requests were caught.`,
);
