import type { Logger } from '@provisio/core';
import { toJson } from '../terminal/json.js';
import type { Terminal } from '../terminal/terminal.js';
import { dim, red } from '../terminal/text.js';

const ignore = () => {};

/** For a config with no logger. The engine's default would write over the live tree. */
export function terminalLogger(terminal: Terminal): Logger {
  return {
    debug: ignore,
    info: ignore,
    warn: ignore,
    error: (fields, message) => terminal.tell([red('error: '), message, dim(` ${toJson(fields)}`)]),
  };
}
