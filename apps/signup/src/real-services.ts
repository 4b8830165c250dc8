import { readFile } from 'node:fs/promises';
import { treeLines, type Terminal } from '@provisio/cli/internal';
import { ProvisioError } from '@provisio/core';
import { createProvisio, type Provisio, type RunStatus } from '@provisio/engine';
import { FIRST_STEP, signupConfig, type Environment } from './config.js';
import { serveConsole } from './console.js';
import { driftOf } from './drift.js';
import { showAccount, showHeading, showVerdict } from './output/narration.js';
import { watchRun } from './output/progress.js';

const REQUIRED = [
  'EXTERNAL_URL',
  'GOOGLE_SERVICE_ACCOUNT',
  'GOOGLE_SUBJECT',
  'POWERDNS_URL',
  'POWERDNS_API_KEY',
];

const EXIT_CODES: Partial<Record<RunStatus, number>> = { succeeded: 0, 'needs-attention': 3 };

interface Options {
  serve: boolean;
  signup?: { account: string; file: string };
}

/** Throws when only some are set, since neither the demo nor a real signup is then surely meant. */
export function hasCredentials(environment: Environment): boolean {
  const missing = REQUIRED.filter((name) => !environment[name]);
  if (missing.length === REQUIRED.length) return false;
  if (missing.length === 0) return true;
  throw new ProvisioError(
    'invalid-config',
    `Some credentials are set, but not ${missing.join(', ')}. Set those too, or pass --stand-ins for the demo.`,
  );
}

/** Changes nothing at the services but for the one signup that is asked for. Gives the exit code. */
export async function useRealServices(terminal: Terminal, options: Options): Promise<number> {
  const { serve, signup } = options;
  const input = signup && (await readSignup(signup.file));
  showHeading(
    terminal,
    'Provisio: a Google Workspace reseller signup',
    'Credentials are set, so these are the REAL services.',
    "The demo's scenes inject faults and delete, so they are not played. --stand-ins plays them.",
  );
  const provisio = await createProvisio(signupConfig(process.env));
  try {
    const code = signup
      ? await signUp(provisio, terminal, { account: signup.account, input })
      : await showWiring(provisio, terminal);
    if (serve) await serveConsole(provisio, terminal);
    return code;
  } finally {
    await provisio.close();
  }
}

async function readSignup(file: string): Promise<object> {
  const refuse = (why: string) => new ProvisioError('invalid-input', `--input ${file}: ${why}`);
  const bytes = await readFile(file).catch((error: Error) => Promise.reject(refuse(error.message)));
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    // The parser's own message could quote the password.
    throw refuse('it is not JSON in UTF-8.');
  }
}

async function showWiring(provisio: Provisio, terminal: Terminal): Promise<number> {
  const { problems } = await provisio.check();
  if (problems.length > 0) {
    throw new ProvisioError('invalid-config', problems.map(({ message }) => message).join(' '));
  }
  showHeading(terminal, 'What a signup makes', 'To make one, pass --account ID --input FILE.');
  terminal.print(...treeLines(await provisio.tree({ target: FIRST_STEP })), []);
  return 0;
}

async function signUp(
  provisio: Provisio,
  terminal: Terminal,
  request: { account: string; input?: object },
): Promise<number> {
  const { account } = request;
  showHeading(
    terminal,
    `Signing up ${account}`,
    'Verifying the domain can take days. Ctrl-C stops waiting, and the next start carries on.',
  );
  const run = await watchRun(provisio, terminal, () =>
    provisio.create(FIRST_STEP, { ...request, wait: false }),
  );
  if (run.status !== 'succeeded') return EXIT_CODES[run.status] ?? 1;
  await showAccount(provisio, terminal, account);

  showHeading(terminal, 'Do the records match?', 'Each object is read back from its service.');
  const differences = await driftOf(provisio, account);
  showVerdict(terminal, differences);
  return differences.length === 0 ? 0 : 1;
}
