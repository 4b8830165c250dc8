#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { red, Terminal } from '@provisio/cli/internal';
import { ProvisioError } from '@provisio/core';
import { runDemo } from './demo/demo.js';
import { hasCredentials, useRealServices } from './real-services.js';

const USAGE = `A Google Workspace reseller signup with Provisio.

With no credentials in the environment, it plays six scenes on stand-in services.
With them, it shows what a signup makes, and makes one only when given --account and --input.

  --serve         Stay up afterwards, with the console.
  --stand-ins     Play the scenes on the stand-ins although credentials are set.
  --account ID    The account to sign up on the real services.
  --input FILE    Its signup, as JSON.
  --help          Show this.`;

const OPTIONS = {
  serve: { type: 'boolean', default: false },
  'stand-ins': { type: 'boolean', default: false },
  account: { type: 'string' },
  input: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

const terminal = new Terminal(process);

async function main(): Promise<number> {
  const { values } = parseArgs({ options: OPTIONS });
  const { serve, account, input: file } = values;
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  const isReal = !values['stand-ins'] && hasCredentials(process.env);
  if (account === undefined && file === undefined) {
    return isReal ? useRealServices(terminal, { serve }) : runDemo(terminal, { serve });
  }
  if (isReal && account && file) {
    return useRealServices(terminal, { serve, signup: { account, file } });
  }
  throw new ProvisioError(
    'invalid-input',
    '--account and --input go together, and need credentials for the real services. See --help.',
  );
}

try {
  process.exitCode = await main();
} catch (error) {
  const { code, message } = error as Error & { code?: unknown };
  if (typeof code !== 'string') throw error;
  terminal.tell([red(message)]);
  process.exitCode = /^(invalid-|ERR_PARSE_ARGS_)/.test(code) ? 2 : 1;
}
