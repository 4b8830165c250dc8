// The engine's own tests, with every engine's runs handed out by BullMQ.
import { randomUUID } from 'node:crypto';
import { isFullRun } from '@provisio/test-support';
import { readdirSync, readFileSync } from 'node:fs';
import { hasRedis } from '@provisio/test-support/redis';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { prefixOf, watched, withRedis } from './fixtures/through-bullmq.js';

const folder = new URL('../../engine/test/', import.meta.url);
const SOME = ['rollback.test.ts', 'signals.test.ts'];
const all = ['', 'fleet/'].flatMap((part) =>
  readdirSync(new URL(part, folder))
    .filter((name) => name.endsWith('.test.ts'))
    .map((name) => part + name)
    .filter((file) => readFileSync(new URL(file, folder), 'utf8').includes('startHost')),
);

describe.skipIf(!hasRedis())('through BullMQ', () => {
  const redis = withRedis();
  const counts = { offered: 0, delivered: 0 };
  beforeAll(() => {
    globalThis.provisioTestConfig = (database) => {
      const delivered = [];
      // Those tests open a second database beside the given one, and each needs its own prefix.
      const isApart = expect.getState().currentTestName.includes('embedded');
      const prefix = isApart ? randomUUID() : prefixOf(database);
      const dispatcher = watched({ connection: redis.url, prefix }, delivered);
      onTestFinished(() => void (counts.delivered += delivered.length));
      const offer = (given) => ((counts.offered += 1), dispatcher.offer(given));
      return { dispatcher: { ...dispatcher, offer } };
    };
  });
  afterAll(() => {
    delete globalThis.provisioTestConfig;
    // Some are rightly never delivered: a deadline tomorrow, or a host with no worker.
    expect(counts.delivered).toBeGreaterThan(counts.offered / 2);
  });

  for (const file of isFullRun ? all : SOME) {
    describe(file, async () => void (await import(new URL(file, folder).href)));
  }
});
