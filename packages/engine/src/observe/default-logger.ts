import type { Logger } from '@provisio/core';

const ignore = () => {};

export const defaultLogger: Logger = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error(fields, message) {
    const line = { level: 'error', time: new Date(), message, ...fields };
    const text = JSON.stringify(line, (_, value: unknown) =>
      typeof value === 'bigint' ? String(value) : value,
    );
    process.stderr.write(`${text}\n`);
  },
};
