import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** The first block of code in this language in a README. */
export function readmeExample(readme: URL, language = 'js'): string {
  const [, rest] = readFileSync(readme, 'utf8').split(`\`\`\`${language}\n`);
  if (rest === undefined) throw new Error(`${readme.pathname} has no ${language} example.`);
  return rest.slice(0, rest.indexOf('```'));
}

/** Runs a module in a process of its own, against the built packages, and gives what it printed. */
export function outputOf(code: string): string {
  const parameters = ['--input-type=module', '--eval', code];
  const env = { ...process.env, FORCE_COLOR: '0' };
  return execFileSync(process.execPath, parameters, { encoding: 'utf8', env }).trim();
}
