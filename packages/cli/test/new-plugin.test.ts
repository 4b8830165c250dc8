// That the new package installs, passes its tests and is discovered is shown by .ci/packaging.
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startFolder } from './fixtures/project.js';

test('writes a scoped package into an empty folder, with every blank filled in', async () => {
  const { folder, provisio, read } = startFolder();
  const name = 'provisio-plugin-help-desk';
  mkdirSync(join(folder, name));

  const { code, json } = await provisio(`new-plugin @acme/${name} --json`);

  expect([code, json.folder]).toEqual([0, join(folder, name)]);
  const manifest = JSON.parse(read(`${name}/package.json`));
  expect(manifest).toMatchObject({ name: `@acme/${name}`, provisio: { id: 'help-desk' } });
  expect(manifest.peerDependencies['@provisio/core']).toMatch(/^>=.+ <1\.0\.0$/);
  const files = readdirSync(json.folder, { recursive: true }).filter((file) => file.includes('.'));
  expect(files).toEqual(expect.arrayContaining(['.gitignore', 'README.md', 'src/index.ts']));
  for (const file of files.filter((each) => !each.endsWith('.tgz'))) {
    expect(read(`${name}/${file}`)).not.toMatch(/__\w+__/);
  }
});

test.for(['', 'CRM', '1crm', 'my crm', 'a.b', '../crm', 'a/b', 'a--b', '@acme', "a'", 'crm\n'])(
  'refuses the name %j',
  async (name) => {
    const { folder, provisio } = startFolder();
    const { code, stderr } = await provisio(['new-plugin', name]);
    expect(stderr).toContain('cannot name a plugin');
    expect([code, readdirSync(folder)]).toEqual([2, []]);
  },
);

test('leaves a folder that is not empty, and a file, as they are', async () => {
  const { folder, provisio, write, read } = startFolder();
  mkdirSync(join(folder, 'crm'));
  write('crm/README.md', 'mine');
  write('mail', 'mine');

  const [onFolder, onFile] = [await provisio('new-plugin crm'), await provisio('new-plugin mail')];

  expect(onFolder).toMatchObject({ code: 2, stderr: expect.stringContaining('crm is not empty') });
  expect(onFile).toMatchObject({ code: 2, stderr: expect.stringContaining('mail is a file') });
  expect(readdirSync(join(folder, 'crm'))).toEqual(['README.md']);
  expect([read('crm/README.md'), read('mail')]).toEqual(['mine', 'mine']);
});
