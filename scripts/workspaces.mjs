import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export const readManifest = (folder) =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** Every workspace, as `{ folder, manifest }`. */
export function workspaces(checkout = root) {
  return readManifest(checkout)
    .workspaces.map((pattern) => join(checkout, pattern.replace('/*', '')))
    .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)))
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map((folder) => ({ folder, manifest: readManifest(folder) }));
}

export const publishedPackages = (checkout) =>
  workspaces(checkout).filter(({ manifest }) => !manifest.private);
