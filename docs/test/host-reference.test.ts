// The reference pages are held against the source, so that what is added there gets a line here.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkConfig } from '../../packages/engine/dist/config/settings.js';

const inRepository = (path) => new URL(`../../${path}`, import.meta.url);
const read = (path) => readFileSync(inRepository(path), 'utf8');
const engine = (path) => read(`packages/engine/src/${path}`);
const captured = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);

function expectNamed(page, names) {
  expect(names.length).toBeGreaterThan(2);
  const text = read(page);
  expect(names.filter((name) => !new RegExp(`[\`.]${name}[\`(.]`).test(text))).toEqual([]);
}

function unionOf(source, type) {
  const [, members] = new RegExp(`type ${type} =([^]*?)';\n`).exec(source);
  return captured(`${members}'`, /'([a-z-]+)'/g);
}

test('configuration.md has every option', () => {
  expectNamed('docs/configuration.md', captured(engine('config/config.ts'), /^ {2}(\w+)\?[:(]/gm));
});

test('configuration.md has the defaults that the engine uses', () => {
  const { retry, worker } = checkConfig({});
  const page = read('docs/configuration.md');
  for (const [group, defaults] of Object.entries({ retry, worker })) {
    for (const [option, value] of Object.entries(defaults)) {
      expect(page).toMatch(
        new RegExp(`\`${group}.${option}\` +\\| ${value.toLocaleString('en')} `),
      );
    }
  }
});

test('api.md has every method', () => {
  const methods = /^ +(\w+)(?:<.*>)?\(/gm;
  const [operations] = /interface Operations[^]*?\n}/.exec(engine('api/requests.ts'));
  expectNamed('docs/api.md', captured(engine('provisio.ts') + operations, methods));
});

test('api.md has every status', () => {
  expectNamed('docs/api.md', [
    ...unionOf(engine('journal/events.ts'), 'RestingStatus'),
    ...unionOf(engine('journal/events.ts'), 'Stage'),
    ...unionOf(engine('journal/events.ts'), 'ResourceChange'),
    ...unionOf(engine('journal/progress.ts'), 'StepStatus'),
    ...unionOf(engine('records/stored.ts'), 'ObjectStatus'),
    ...unionOf(engine('api/accounts.ts'), 'AccountStatus'),
  ]);
});

test('api.md has every error and problem code', () => {
  const errors = read('packages/core/src/errors.ts');
  const sources = readdirSync(inRepository('packages/engine/src'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map(engine);
  expectNamed('docs/api.md', [
    ...unionOf(errors, 'ErrorCode'),
    ...unionOf(errors, 'Outcome'),
    ...captured(sources.join(), /(?:\bcode: |\bproblem\(|\brefusal\()'([a-z-]+)'/g),
  ]);
});
