import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('nothing that is published imports the Stripe SDK, which only checks the build', () => {
  const folder = new URL('../dist/', import.meta.url);
  const files = readdirSync(folder, { recursive: true }).filter((name) => /\.(js|ts)$/.test(name));
  expect(files).toContain('index.d.ts');
  const importsSdk = (name) =>
    /(from |import[ (]|types=)['"]stripe['"/]/.test(readFileSync(new URL(name, folder), 'utf8'));
  expect(files.filter(importsSdk)).toEqual([]);
});
