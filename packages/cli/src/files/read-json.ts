import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import type { Invocation } from '../invocation.js';
import { Refusal } from '../refusal.js';
import { dim } from '../terminal/text.js';
import { decode, encodingOf } from './encoding.js';
import { fileError } from './file-error.js';
import { JsonFault, parseJson } from './parse-json.js';

/** The JSON in a file, or on standard input for `-`. */
export async function readJson(cli: Invocation, file: string, encoding?: string): Promise<unknown> {
  const name = file === '-' ? 'Standard input' : file;
  const content = await readBytes(cli, file);
  const bytes = { name, read: () => [content] };
  const source = await text(decode(bytes, await encodingOf(bytes, encoding)));
  if (source.trim() === '') throw new Refusal('invalid-input', `${name} is empty.`);
  try {
    return parseJson(source);
  } catch (error) {
    if (!(error instanceof JsonFault)) throw error;
    const { line, column, message } = error;
    throw new Refusal(
      'invalid-input',
      `${name} is not JSON: line ${line}, column ${column}: ${message}.`,
    );
  }
}

async function readBytes({ terminal, cwd }: Invocation, file: string): Promise<Buffer> {
  if (file === '-') {
    const { stdin } = terminal.streams;
    if (stdin.isTTY) terminal.tell([dim('Type the JSON, then Ctrl-D.')]);
    return buffer(stdin);
  }
  return readFile(resolve(cwd, file)).catch((error: unknown) => {
    if (!/^\s*\{/.test(file)) throw fileError('read', file, error);
    const nextStep = 'Pipe the JSON in, and give - as the file.';
    throw new Refusal('usage', 'A file name is expected, not the JSON itself.', nextStep);
  });
}
