// Writes the named packages, and those of Provisio's that they need, to a folder as tarballs.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { publishedPackages } from './workspaces.mjs';

const SCOPE = '@provisio/';
const packages = new Map(publishedPackages().map((each) => [each.manifest.name, each]));
const shortNames = [...packages.keys()].map((name) => name.slice(SCOPE.length)).sort();

function refuse(message) {
  console.error(`${message}

Usage: npm run pack -- FOLDER [PACKAGE...]
With no package, it packs them all: ${shortNames.join(', ')}.`);
  process.exit(2);
}

function withDependencies(names) {
  const chosen = new Set(names);
  for (const name of chosen) {
    const { dependencies, peerDependencies } = packages.get(name).manifest;
    for (const other of Object.keys({ ...dependencies, ...peerDependencies })) {
      if (packages.has(other)) chosen.add(other);
    }
  }
  return [...chosen].sort();
}

const [folder, ...asked] = process.argv.slice(2).map((word) => word.replace(/^@provisio\//, ''));
if (!folder || folder.startsWith('-') || shortNames.includes(folder)) {
  refuse('First name the folder to write to.');
}
const unknown = asked.find((name) => !shortNames.includes(name));
if (unknown !== undefined) refuse(`There is no package "${unknown}".`);

const names = withDependencies((asked.length > 0 ? asked : shortNames).map((name) => SCOPE + name));

// npm runs scripts in the repository's root, and says in INIT_CWD where it was called.
const destination = resolve(process.env.INIT_CWD ?? '.', folder);
mkdirSync(destination, { recursive: true });
const shell = process.platform === 'win32';
const folders = names
  .map((name) => packages.get(name).folder)
  .map((path) => (shell ? `"${path}"` : path));
execFileSync('npm', ['pack', '--loglevel=warn', '--pack-destination=.', ...folders], {
  cwd: destination,
  shell,
  stdio: 'inherit',
});
