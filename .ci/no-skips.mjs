// Fails when vitest's JSON report holds a test that did not run.
import { readFileSync } from 'node:fs';

const { testResults } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const tests = testResults.flatMap(({ assertionResults }) => assertionResults);
const having = (...statuses) => tests.filter(({ status }) => statuses.includes(status));
const [passed, failed] = [having('passed'), having('failed')];
const skipped = tests.filter((test) => !passed.includes(test) && !failed.includes(test));

for (const { fullName } of skipped) console.error(`Skipped: ${fullName}`);
console.log(`${passed.length} passed, ${failed.length} failed, ${skipped.length} skipped`);
process.exitCode = passed.length > 0 && passed.length === tests.length ? 0 : 1;
