import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const OUTPUT = /\.(js|d\.ts)$/;

/** The files in dist/ whose source is gone. Neither tsc nor turbo's cache ever removes one. */
export function staleOutput({ folder, manifest }) {
  const dist = join(folder, 'dist');
  if (manifest.scripts?.build !== 'tsc' || !existsSync(dist)) return [];
  return readdirSync(dist, { recursive: true })
    .filter((file) => OUTPUT.test(file))
    .filter((file) => !existsSync(join(folder, 'src', file.replace(OUTPUT, '.ts'))))
    .map((file) => join(dist, file));
}
