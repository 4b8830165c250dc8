// Copies the generated migrations into the source, so that a bundled host needs no files.
import { readFileSync, writeFileSync } from 'node:fs';

const read = (file) => readFileSync(new URL(`../migrations/${file}`, import.meta.url), 'utf8');
const migrations = JSON.parse(read('meta/_journal.json')).entries.map(({ tag }) =>
  read(`${tag}.sql`)
    .split('--> statement-breakpoint')
    .map((statement) => statement.trim()),
);
writeFileSync(
  new URL('../src/migrations.generated.ts', import.meta.url),
  `// Written by \`npm run generate\`. Do not edit.
export const migrations: string[][] = ${JSON.stringify(migrations, null, 2)};
`,
);
