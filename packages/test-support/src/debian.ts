import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const SYSTEM_FOLDERS = ['/usr/sbin', '/usr/bin', '/usr/local/sbin'];

/**
 * The path of a server's program, given its name or its usual path, for `describe.skipIf(!path)`.
 * Where it is missing this warns and gives undefined, or throws if PROVISIO_REQUIRE_SERVERS is 1.
 */
export function debianServer(program: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...SYSTEM_FOLDERS];
  const candidates = program.includes('/')
    ? [program]
    : folders.map((folder) => join(folder, program));
  const path = candidates.find((candidate) => existsSync(candidate));
  if (path) return path;
  if (process.env.PROVISIO_REQUIRE_SERVERS === '1') {
    throw new Error(
      `${program} is not installed, and PROVISIO_REQUIRE_SERVERS=1 forbids skipping.`,
    );
  }
  process.stderr.write(`${program} is not installed: skipping the tests that need it.\n`);
  return undefined;
}
