// Writes the public API of every published package to .ci/api. With --check it only compares.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { format, resolveConfig } from 'prettier';
import { publishedPackages, root } from './workspaces.mjs';

const REPORTS = join(root, '.ci/api');
const QUIET = { default: { logLevel: 'none', addToApiReportFile: false } };

function entryPoints() {
  return publishedPackages().flatMap(({ folder, manifest }) =>
    Object.entries(manifest.exports)
      .filter(([subpath, { types }]) => types && !subpath.startsWith('./internal'))
      .map(([subpath, { types }]) => ({
        folder,
        specifier: manifest.name + subpath.slice(1),
        types: join(folder, types),
      })),
  );
}

function configFor({ folder, types }, scratch) {
  const compilerOptions = { module: 'NodeNext', target: 'ES2023', strict: true, types: [] };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      // Spells out the types that come from a sibling, whose `/internal` has no report.
      bundledPackages: folder.endsWith('engine') ? ['@provisio/store'] : [],
      compiler: { overrideTsconfig: { compilerOptions, files: [types] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: 'report',
        reportFolder: scratch,
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: QUIET,
        extractorMessageReporting: QUIET,
        tsdocMessageReporting: QUIET,
      },
    },
  });
}

/** The declarations alone, without the notes on which of them have comments. */
function declarationsIn(report) {
  const code = /```ts\n([^]*)```/.exec(report)[1];
  return code.replace(/^ *\/\/ .*\n/gm, '');
}

async function writeReports(folder, scratch) {
  const entries = entryPoints();
  const compilerState = CompilerState.create(configFor(entries[0], scratch), {
    additionalEntryPoints: entries.map(({ types }) => types),
  });
  const style = { ...(await resolveConfig(join(REPORTS, 'any.md'))), parser: 'markdown' };
  for (const entry of entries) {
    const options = { compilerState, localBuild: true, messageCallback: markHandled };
    Extractor.invoke(configFor(entry, scratch), options);
    const code = declarationsIn(readFileSync(join(scratch, 'report.api.md'), 'utf8'));
    const page = `# ${entry.specifier}\n\nWritten by \`npm run api\`.\n\n\`\`\`ts\n${code}\`\`\`\n`;
    const name = entry.specifier.replace('@provisio/', '').replaceAll('/', '.');
    writeFileSync(join(folder, `${name}.md`), await format(page, style));
  }
}

function markHandled(message) {
  message.handled = message.logLevel !== 'error';
}

const { values } = parseArgs({ options: { check: { type: 'boolean' } } });
const scratch = mkdtempSync(join(tmpdir(), 'provisio-api-'));
try {
  const fresh = join(scratch, 'now');
  mkdirSync(fresh);
  await writeReports(fresh, scratch);
  const names = readdirSync(fresh);
  if (!values.check) {
    rmSync(REPORTS, { recursive: true, force: true });
    mkdirSync(REPORTS);
    for (const name of names) writeFileSync(join(REPORTS, name), readFileSync(join(fresh, name)));
    console.log(`Wrote ${names.length} reports to .ci/api.`);
  } else if (isSame(REPORTS, fresh)) {
    console.log(`The ${names.length} reports in .ci/api are up to date.`);
  } else {
    console.error('The public API has changed. If you mean it: npm run api, and add a changeset.');
    process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true });
}

/** Prints the differences, if there are any. */
function isSame(before, after) {
  const parameters = ['--no-pager', 'diff', '--no-index', before, after];
  return spawnSync('git', parameters, { stdio: 'inherit' }).status === 0;
}
